//! Ends the writing of a file. A network file system or a quota may have kept a failure back until then.

use std::fs::File;
use std::io::{self, Seek};

/// Closes a file that was written from its start to its end, and returns its length.
pub(crate) fn close(mut file: File) -> io::Result<u64> {
    let len = file.stream_position()?;
    if may_fail_at_sync(&file) {
        sync(&file)?;
    }
    let found = file.metadata()?.len();
    close_stream(file)?;
    check_len(found, len).map(|()| len)
}

/// Dropping a file would ignore what the system says.
pub(super) fn close_stream(file: File) -> io::Result<()> {
    #[cfg(unix)]
    // SAFETY: the descriptor is owned, and is not used again.
    if unsafe { libc::close(std::os::fd::IntoRawFd::into_raw_fd(file)) } != 0 {
        return Err(io::Error::last_os_error());
    }
    #[cfg(not(unix))]
    let _closed = file;
    Ok(())
}

/// Fails unless a file has the length that it was written with.
pub(crate) fn check_len(found: u64, written: u64) -> io::Result<()> {
    if found == written {
        return Ok(());
    }
    Err(io::Error::other(format!("the file system kept {found} of the {written} bytes that were written")))
}

/// Waiting for the disk is slow, so it is spared where a write has already had its space and its quota.
fn may_fail_at_sync(file: &File) -> bool {
    #[cfg(target_os = "linux")]
    {
        // ext4, XFS, Btrfs, F2FS, ZFS, tmpfs and overlayfs, from statfs(2).
        const LOCAL: [u32; 7] = [0xef53, 0x5846_5342, 0x9123_683e, 0xf2f5_2010, 0x2fc1_2fc1, 0x0102_1994, 0x794c_7630];
        let mut found = std::mem::MaybeUninit::<libc::statfs>::zeroed();
        // SAFETY: `file` keeps the descriptor open, and `found` is plain numbers that are there to be written.
        unsafe {
            libc::fstatfs(std::os::fd::AsRawFd::as_raw_fd(file), found.as_mut_ptr()) != 0
                || !LOCAL.contains(&(found.assume_init().f_type as u32))
        }
    }
    // Other Unix systems send a file's data to its server at the close. On Windows the close reports nothing.
    #[cfg(not(target_os = "linux"))]
    {
        let _ = file;
        cfg!(not(unix))
    }
}

/// Waits for the disk. On macOS `sync_data` is `F_FULLFSYNC`, which SMB shares and some other file systems refuse, each
/// with an error of its own: <https://github.com/libuv/libuv/pull/2135>.
pub(crate) fn sync(file: &File) -> io::Result<()> {
    match file.sync_data() {
        #[cfg(unix)]
        Err(error) if matches!(error.raw_os_error(), Some(libc::ENOTSUP | libc::ENOTTY | libc::EINVAL)) => {
            // SAFETY: `file` keeps the descriptor open.
            let status = unsafe { libc::fsync(std::os::fd::AsRawFd::as_raw_fd(file)) };
            if status == 0 { Ok(()) } else { Err(io::Error::last_os_error()) }
        }
        synced => synced,
    }
}

//! A panic or a failed allocation stops the module for good, and with no message. This tells the page why first.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use js_sys::Function;
use wasm_bindgen::prelude::*;

const PAGE_BYTES: u64 = 1 << 16;

thread_local! {
    static LISTENER: Cell<Option<Function>> = const { Cell::new(None) };
}

/// `listener` is called at most once, with the cause.
#[wasm_bindgen]
pub fn on_fatal_error(listener: Function) {
    LISTENER.set(Some(listener));
    std::panic::set_hook(Box::new(|panic| tell(|| panic.to_string())));
}

/// The listener is taken first, since wording the cause may run out of memory too.
fn tell(cause: impl FnOnce() -> String) {
    if let Some(listener) = LISTENER.take() {
        let _ = listener.call1(&JsValue::NULL, &cause().into());
    }
}

fn checked(memory: *mut u8, wanted: usize) -> *mut u8 {
    if memory.is_null() {
        let held = std::arch::wasm32::memory_size::<0>() as u64 * PAGE_BYTES;
        let needed = held + wanted as u64;
        // A browser may give less than can be addressed.
        tell(|| crate::too_large("bytes of memory", needed, if needed > 1 << 32 { 1 << 32 } else { held }));
    }
    memory
}

struct Watched;

#[global_allocator]
static ALLOCATOR: Watched = Watched;

// SAFETY: every call goes to the system's allocator as it is, under the caller's promises.
unsafe impl GlobalAlloc for Watched {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        checked(unsafe { System.alloc(layout) }, layout.size())
    }

    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        checked(unsafe { System.realloc(memory, layout, size) }, size)
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        unsafe { System.dealloc(memory, layout) }
    }
}

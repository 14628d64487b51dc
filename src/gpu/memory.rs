//! How much of a mesh an adapter takes at a time.

use crate::stages::Budget;

/// Of a discrete card whose driver does not tell.
const ASSUMED_BYTES: u64 = 2 << 30;
/// Working memory for each face of a tile, with its halo and room to grow.
const BYTES_PER_FACE: u64 = 750;
/// Larger tiles would gain nothing, and the device would wait longer for the first.
const LARGEST_TILE: u64 = 1 << 22;

impl Budget {
    /// With a card's own memory, half goes to the tile at work and a quarter to those that are kept. Memory that is
    /// shared with the host must first be faulted in, so there small tiles are faster.
    pub(crate) fn with_memory(self, own_bytes: Option<u64>) -> Self {
        let shared = Self { whole_faces: 1 << 19, tile_faces: 1 << 18, kept_bytes: Self::KEPT_ON_HOST, ..self };
        let Some(bytes) = own_bytes else { return shared };
        let faces = (bytes / 2 / BYTES_PER_FACE).clamp(1 << 16, LARGEST_TILE) as usize;
        Self { whole_faces: faces, tile_faces: faces, kept_bytes: bytes / 4, ..self }
    }
}

/// The memory of a discrete card.
pub(super) fn own_bytes(adapter: &wgpu::Adapter) -> Option<u64> {
    (adapter.get_info().device_type == wgpu::DeviceType::DiscreteGpu)
        .then(|| reported_bytes(adapter).unwrap_or(ASSUMED_BYTES))
}

/// wgpu does not pass this on, so it is asked of the interface below.
pub(crate) fn reported_bytes(adapter: &wgpu::Adapter) -> Option<u64> {
    #[cfg(windows)]
    // SAFETY: the handle is only asked for its properties, while the adapter lives.
    unsafe {
        if let Some(dx12) = adapter.as_hal::<wgpu::hal::api::Dx12>() {
            return dx12.raw_adapter().GetDesc2().ok().map(|description| description.DedicatedVideoMemory as u64);
        }
    }
    largest_own_heap(&vulkan_memory(adapter))
}

/// Whether uploads pass through a small window into the card's memory, as on Vulkan without resizable BAR.
pub(super) fn stages_in_small_heap(adapter: &wgpu::Adapter) -> bool {
    has_small_window(&vulkan_memory(adapter))
}

/// One of Vulkan's types of memory: its flags, and the size of its heap.
type MemoryType = (u32, u64);
const DEVICE_LOCAL: u32 = 1;
/// Also visible to the host, and coherent. wgpu stages in the first such type.
const WINDOW: u32 = DEVICE_LOCAL | 2 | 4;

fn largest_own_heap(types: &[MemoryType]) -> Option<u64> {
    types.iter().filter(|(flags, _)| flags & DEVICE_LOCAL != 0).map(|&(_, heap)| heap).max()
}

fn has_small_window(types: &[MemoryType]) -> bool {
    types
        .iter()
        .find(|(flags, _)| flags & WINDOW == WINDOW)
        .is_some_and(|&(_, heap)| Some(heap) < largest_own_heap(types))
}

/// Empty on any other interface.
fn vulkan_memory(adapter: &wgpu::Adapter) -> Vec<MemoryType> {
    #[cfg(any(target_os = "linux", windows))]
    // SAFETY: the handles are only asked for their properties, while the adapter lives.
    unsafe {
        if let Some(vulkan) = adapter.as_hal::<wgpu::hal::api::Vulkan>() {
            let instance = vulkan.shared_instance().raw_instance();
            let memory = instance.get_physical_device_memory_properties(vulkan.raw_physical_device());
            let types = memory.memory_types_as_slice().iter();
            return types
                .map(|kind| (kind.property_flags.as_raw(), memory.memory_heaps[kind.heap_index as usize].size))
                .collect();
        }
    }
    let _ = adapter;
    Vec::new()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_card_without_resizable_bar_has_a_small_window() {
        let (card, host) = ((DEVICE_LOCAL, 8 << 30), (WINDOW & !DEVICE_LOCAL, 32 << 30));
        assert!(has_small_window(&[card, host, (WINDOW, 256 << 20)]));
        assert!(!has_small_window(&[card, host, (WINDOW, card.1)]) && !has_small_window(&[card, host]));
    }
}

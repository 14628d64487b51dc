//! The twin of `shaders/count_submission.wgsl`.

use super::common::*;

kernel!(
    /// Ends a submission. Work that a watchdog kills can look as if it ran, but it leaves this count short.
    fn count_submission<S: Simd>(at: At<S, One>, receipt: InOut<Record<Receipt>>) {
        receipt.set(at, Receipt { submissions: receipt.get(at).submissions + 1.0 });
    }
);

//! Times the phases.

use crate::Seconds;
use crate::platform::Instant;
use crate::schedule::Phase;

/// Charges the time since its last lap to phases. `None` is the building of topology.
pub(crate) struct Stopwatch {
    last: Instant,
    pub seconds: Seconds,
}

impl Stopwatch {
    pub fn start() -> Self {
        Self { last: Instant::now(), seconds: Seconds::default() }
    }

    pub fn lap(&mut self, phase: Option<Phase>) {
        self.lap_shared([(phase, 1.0)].into_iter());
    }

    /// Divides the lap in proportion to weights.
    pub fn lap_shared(&mut self, weights: impl Iterator<Item = (Option<Phase>, f64)> + Clone) {
        let elapsed = std::mem::replace(&mut self.last, Instant::now()).elapsed().as_secs_f64();
        let total: f64 = weights.clone().map(|(_, weight)| weight).sum();
        for (phase, weight) in weights {
            *match phase {
                None => &mut self.seconds.topology,
                Some(phase) if phase <= Phase::Geometry => &mut self.seconds.measure,
                Some(Phase::Normals) => &mut self.seconds.normals,
                Some(_) => &mut self.seconds.vertices,
            } += elapsed * weight / total;
        }
    }
}

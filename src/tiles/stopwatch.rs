//! Times the stages.

use crate::Seconds;
use crate::platform::Instant;
use crate::schedule::Stage;

/// Charges the time since its last lap to stages. `None` is the building of topology.
pub(crate) struct Stopwatch {
    last: Instant,
    pub seconds: Seconds,
}

impl Stopwatch {
    pub fn start() -> Self {
        Self { last: Instant::now(), seconds: Seconds::default() }
    }

    pub fn lap(&mut self, stage: Option<Stage>) {
        self.lap_shared([(stage, 1.0)].into_iter());
    }

    /// Divides the lap in proportion to weights.
    pub fn lap_shared(&mut self, weights: impl Iterator<Item = (Option<Stage>, f64)> + Clone) {
        let elapsed = std::mem::replace(&mut self.last, Instant::now()).elapsed().as_secs_f64();
        let total: f64 = weights.clone().map(|(_, weight)| weight).sum();
        for (stage, weight) in weights {
            *match stage {
                None => &mut self.seconds.topology,
                Some(Stage::Load | Stage::Survey | Stage::Geometry) => &mut self.seconds.measure,
                Some(Stage::Normals) => &mut self.seconds.normals,
                Some(_) => &mut self.seconds.vertices,
            } += elapsed * weight / total;
        }
    }
}

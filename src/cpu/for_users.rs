//! Lending the engine's threads to users' systems.

use super::Cpu;

/// Items differ in cost, so each thread takes several batches.
const BATCHES_PER_THREAD: usize = 16;

impl Cpu {
    /// Calls `work` on every item, on all its threads and in no set order, and returns when all are done.
    ///
    /// It pays where an item takes a tenth of a microsecond or more. A panic in `work` continues here.
    ///
    /// ```
    /// # use rastrum::prelude::*;
    /// fn sway(cpu: Res<rastrum::Cpu>, time: Res<Time>, mut blades: Query<&mut Transform, With<Mesh>>) {
    ///     cpu.par_for_each(&mut blades, |mut blade| {
    ///         blade.rotation = Quat::from_rotation_z(math::sin(time.elapsed_secs() + blade.translation.x));
    ///     });
    /// }
    /// App::headless(8, 8).add_systems(Update, sway).step(1)?;
    /// # Ok::<(), BevyError>(())
    /// ```
    pub fn par_for_each<T: Send>(
        &self,
        items: impl IntoIterator<Item = T>,
        work: impl Fn(T) + Sync,
    ) {
        let mut items: Vec<_> = items.into_iter().map(Some).collect();
        let batch = items.len().div_ceil(self.threads() * BATCHES_PER_THREAD).max(1);
        self.for_each(items.chunks_mut(batch), |batch| {
            batch.iter_mut().filter_map(Option::take).for_each(&work);
        });
    }
}

//! What a caller can choose about a load.

/// How a model is loaded. The default is what [`Model::load`](crate::Model::load) does.
///
/// ```no_run
/// # use rastrum::LoadOptions;
/// let for_uploads = LoadOptions::default().with_memory_budget(256 << 20).with_confined(true);
/// let model = for_uploads.load("uploads/42/scene.gltf")?;
/// # Ok::<(), rastrum::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[must_use]
pub struct LoadOptions {
    /// The bytes that the load may allocate, with the files that it reads. A model that needs more
    /// is refused with [`ErrorKind::Limit`](crate::ErrorKind::Limit). `None`, the default, allows
    /// 768 MiB plus 200 times the size of the model's files.
    pub memory_budget: Option<u64>,
    /// Which of a glTF file's scenes to load, counted from 0, or `None` for its default scene.
    /// A file of another format has only scene 0.
    pub scene: Option<usize>,
    /// Whether the model may only name files in its own folder and below. Any other counts as
    /// missing, also behind a symbolic link. Off by default.
    pub confined: bool,
    /// Whether a model that lies so far out that `f32` would deform it is moved to the origin; see
    /// [`Model::offset`](crate::Model::offset). On by default.
    pub recenter: bool,
    /// The name of one of a glTF file's material variants, or `None` for its default materials.
    pub variant: Option<String>,
}

impl Default for LoadOptions {
    fn default() -> Self {
        Self { memory_budget: None, scene: None, confined: false, recenter: true, variant: None }
    }
}

impl LoadOptions {
    /// Sets [`LoadOptions::memory_budget`].
    pub fn with_memory_budget(self, bytes: u64) -> Self {
        Self { memory_budget: Some(bytes), ..self }
    }

    /// Sets [`LoadOptions::scene`].
    pub fn with_scene(self, index: usize) -> Self {
        Self { scene: Some(index), ..self }
    }

    /// Sets [`LoadOptions::variant`].
    pub fn with_variant(self, name: impl Into<String>) -> Self {
        Self { variant: Some(name.into()), ..self }
    }

    /// Sets [`LoadOptions::confined`].
    pub fn with_confined(self, confined: bool) -> Self {
        Self { confined, ..self }
    }

    /// Sets [`LoadOptions::recenter`].
    pub fn with_recenter(self, recenter: bool) -> Self {
        Self { recenter, ..self }
    }
}

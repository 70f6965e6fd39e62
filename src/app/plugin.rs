//! Reusable pieces of an app.

use super::application::App;

/// Something that adds systems and resources to an [`App`].
///
/// Every `fn(&mut App)` is a plugin, and so is a tuple of up to eight plugins. Implement the trait
/// for a struct when a plugin has settings.
pub trait Plugin {
    /// Adds the plugin's parts. [`App::add_plugins`] calls it at once.
    fn build(&self, app: &mut App);
}

impl App {
    /// Builds a [`Plugin`], or each of a tuple of them in turn. One that is added twice is built twice.
    pub fn add_plugins(&mut self, plugins: impl Plugin) -> &mut Self {
        plugins.build(self);
        self
    }
}

impl<F: Fn(&mut App)> Plugin for F {
    fn build(&self, app: &mut App) {
        self(app);
    }
}

macro_rules! plugin_tuples {
    () => {};
    ($first:ident $($rest:ident)*) => {
        impl<$first: Plugin, $($rest: Plugin),*> Plugin for ($first, $($rest),*) {
            #[allow(non_snake_case, reason = "each field is named after its type")]
            fn build(&self, app: &mut App) {
                let ($first, $($rest),*) = self;
                $first.build(app);
                $($rest.build(app);)*
            }
        }
        plugin_tuples!($($rest)*);
    };
}

plugin_tuples!(A B C D E F G H);

//! The names of keys.

/// Calls a macro with the name of every key, so that the window's table cannot miss one.
macro_rules! with_key_names {
    ($then:ident) => {
        $then! {
            KeyA KeyB KeyC KeyD KeyE KeyF KeyG KeyH KeyI KeyJ KeyK KeyL KeyM
            KeyN KeyO KeyP KeyQ KeyR KeyS KeyT KeyU KeyV KeyW KeyX KeyY KeyZ
            Digit0 Digit1 Digit2 Digit3 Digit4 Digit5 Digit6 Digit7 Digit8 Digit9
            F1 F2 F3 F4 F5 F6 F7 F8 F9 F10 F11 F12
            ArrowLeft ArrowRight ArrowUp ArrowDown
            Escape Space Enter Tab Backspace Insert Delete Home End PageUp PageDown
            ShiftLeft ShiftRight ControlLeft ControlRight AltLeft AltRight SuperLeft SuperRight
            CapsLock NumLock ScrollLock PrintScreen Pause ContextMenu
            Backquote Minus Equal BracketLeft BracketRight Backslash Semicolon Quote
            Comma Period Slash IntlBackslash IntlRo IntlYen
            Numpad0 Numpad1 Numpad2 Numpad3 Numpad4 Numpad5 Numpad6 Numpad7 Numpad8 Numpad9
            NumpadAdd NumpadSubtract NumpadMultiply NumpadDivide NumpadDecimal NumpadEnter
        }
    };
}

#[cfg(feature = "window")]
pub(crate) use with_key_names;

macro_rules! key_code {
    ($($key:ident)*) => {
        /// A key, by its position on the keyboard. The names are those of a US layout, so `KeyW` is
        /// above `KeyS` whatever is printed on it.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum KeyCode {
            $(#[doc = concat!("The `", stringify!($key), "` key.")] $key,)*
        }
    };
}

with_key_names!(key_code);

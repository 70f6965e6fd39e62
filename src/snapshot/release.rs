//! Which release of the engine drew a reference, and what that means for a comparison.

use std::cmp::Ordering;

use semver::Version;

use super::tolerance::{ROUNDING, Tolerance};

/// What this release writes into its references.
pub(super) const THIS_RELEASE: &str = concat!("rastrum ", env!("CARGO_PKG_VERSION"));

/// The release that drew a reference, compared with the one that is running.
pub(super) enum Release {
    Older(Version),
    This,
    Newer(Version),
    /// The file does not say, as after an optimiser has stripped its text.
    Unknown,
}

impl Release {
    /// Finds the engine among the programs that a file says have written it.
    pub fn named_in<'a>(mut software: impl Iterator<Item = &'a str>) -> Self {
        let parse = |text: &str| Version::parse(text.strip_prefix("rastrum ")?).ok();
        let Some((recorded, running)) = software.find_map(parse).zip(parse(THIS_RELEASE)) else {
            return Self::Unknown;
        };
        match recorded.cmp_precedence(&running) {
            Ordering::Less => Self::Older(recorded),
            Ordering::Equal => Self::This,
            Ordering::Greater => Self::Newer(recorded),
        }
    }

    /// The tolerance that applies to the reference when the caller asks for `requested`.
    pub fn tolerance(&self, requested: Tolerance) -> Tolerance {
        match self {
            Self::Older(_) => requested.with_rounding(),
            Self::This | Self::Newer(_) | Self::Unknown => requested,
        }
    }

    /// What a report of differing pixels should say about versions.
    pub fn note(&self, requested: Tolerance) -> Option<String> {
        let drawn_by = |version: &Version| {
            format!("the reference was drawn by rastrum {version} and this is {THIS_RELEASE}")
        };
        match self {
            Self::Older(version) => Some(format!(
                "{}, so {ROUNDING} more steps in each channel were allowed for rounding",
                drawn_by(version)
            )),
            Self::This => None,
            Self::Newer(version) => {
                Some(format!("{}, which is older and may draw differently", drawn_by(version)))
            }
            Self::Unknown => Some(format!(
                "the reference records no version of rastrum, so nothing was allowed for rounding; \
                 to accept another version's rounding, use a tolerance `.with_channel({})`",
                requested.with_rounding().channel
            )),
        }
    }
}

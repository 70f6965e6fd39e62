//! Transcendental functions as minimax polynomials, which give the same bits on every processor.

use std::f32::consts::{FRAC_1_SQRT_2, FRAC_PI_2, PI};

use super::Simd;
use super::lanes::Floats;

const MANTISSA_BITS: u32 = 23;

impl<S: Simd> Floats<S> {
    /// By Horner's rule, with the constant term first.
    #[inline(always)]
    pub fn polynomial<const TERMS: usize>(self, coefficients: [f32; TERMS]) -> Self {
        let mut sum = Self::splat(self.simd(), coefficients[TERMS - 1]);
        for term in (0..TERMS - 1).rev() {
            sum = sum * self + coefficients[term];
        }
        sum
    }

    /// For positive, finite values; good to 1 part in 10,000.
    #[inline(always)]
    pub fn log2(self) -> Self {
        // Split into 2^exponent × mantissa, with the mantissa as near to 1 as it can be.
        let exponent = (self.to_bits() - FRAC_1_SQRT_2.to_bits() as i32) >> MANTISSA_BITS;
        let excess = (self.to_bits() - (exponent << MANTISSA_BITS)).as_floats() - 1.0;
        let slope =
            excess.polynomial([1.442_655_8, -0.720_462_2, 0.484_648_6, -0.392_465_7, 0.261_173_1]);
        exponent.to_floats() + excess * slope
    }

    /// Good to 1 part in 10,000. Stays between 2⁻⁶⁰ and 2⁶⁰, so that products of it are never
    /// subnormal, which some processors take a hundred cycles over.
    #[inline(always)]
    pub fn exp2(self) -> Self {
        let power = self.clamp(-60.0, 60.0);
        let whole = power.round_to_ints();
        let rest =
            (power - whole.to_floats()).polynomial([1.0, 0.693_282_97, 0.242_211_13, 0.055_008_74]);
        (rest.to_bits() + (whole << MANTISSA_BITS)).as_floats()
    }

    /// The cosine of this many whole turns, good to 1 part in 10,000.
    #[inline(always)]
    pub fn cos_turns(self) -> Self {
        // It is the sine of an angle within a quarter turn of zero.
        let angle = ((self - self.floor() - 0.5).abs() - 0.25) * (2.0 * PI);
        angle * (angle * angle).polynomial([0.999_696_8, -0.165_673_08, 0.007_514_38])
    }

    /// A whole power from 1 up, by squaring once for each of its bits.
    #[inline(always)]
    pub fn powi(self, power: u32) -> Self {
        let mut result = self;
        let mut bit = 1 << (power | 1).ilog2();
        while bit > 1 {
            result = result * result;
            bit >>= 1;
            if power & bit != 0 {
                result = result * self;
            }
        }
        result
    }

    /// The angle of the point (`x`, `self`), good to 2 millionths of a radian.
    #[inline(always)]
    pub fn atan2(self, x: Self) -> Self {
        let rise = self.abs();
        let run = x.abs();
        let ratio = rise.min(run) / rise.max(run).max(f32::MIN_POSITIVE);
        let terms =
            [0.999_977_2, -0.332_622_78, 0.193_540_07, -0.116_425_67, 0.052_646_43, -0.011_718_76];
        let in_octant = ratio * (ratio * ratio).polynomial(terms);
        let in_quadrant = rise.le(run).select(in_octant, FRAC_PI_2 - in_octant);
        let in_half = x.ge(0.0).select(in_quadrant, PI - in_quadrant);
        self.ge(0.0).select(in_half, -in_half)
    }
}

#[cfg(test)]
mod tests {
    use crate::cpu::{SimdLevel, dispatch};
    use crate::simd::Floats;

    /// Checks `$lanes` against `$exact` over a range, and that every level gives the same bits.
    macro_rules! check {
        ($from:expr, $to:expr, |$x:ident| $lanes:expr, $exact:expr, $tolerance:expr) => {
            for step in 0..=2000 {
                let input: f32 = $from + ($to - $from) * step as f32 / 2000.0;
                let at = |level| {
                    dispatch!(level, simd => {
                        let $x = Floats::splat(simd, input);
                        $lanes.lane(0)
                    })
                };
                let found: Vec<f32> = SimdLevel::available().into_iter().map(at).collect();
                assert!(found.iter().all(|value| value.to_bits() == found[0].to_bits()));
                let $x = f64::from(input);
                assert!((f64::from(found[0]) - $exact).abs() < $tolerance, "at {input}: {found:?}");
            }
        };
    }

    #[test]
    fn polynomials_are_as_good_as_they_claim() {
        check!(1e-3, 40.0, |x| x.log2(), libm::log2(x), 1e-4);
        check!(0.9, 1.0, |x| x.powi(45), libm::pow(x, 45.0), 3e-6);
        check!(0.0, 3.0, |x| x.powi(1), x, 1e-9);
        check!(-9.0, 9.0, |x| x.exp2(), libm::exp2(x), 1.1e-4 * libm::exp2(x));
        check!(0.001, 1.0, |x| (x.log2() * 200.0).exp2(), libm::pow(x, 200.0), 2e-4);
        check!(-3.0, 3.0, |x| x.cos_turns(), libm::cos(x * std::f64::consts::TAU), 1e-4);
        check!(-3.0, 3.0, |x| x.atan2(x * x - 1.0), libm::atan2(x, x * x - 1.0), 3e-6);
    }
}

//! The method of images along one axis: between walls, and in a stack of layers.
//!
//! The pressure at a height is a weighted sum of the well's free pressure at other heights.

use poroform::dense;

/// The distances of fitted images grow by this factor.
const SPACING: f64 = 1.5;
/// The wavenumbers at which images are fitted grow by this factor.
const SAMPLING: f64 = 1.15;
/// Keeps the fitted weights from growing large with alternating signs.
const DAMPING: f64 = 1e-5;
const NEGLIGIBLE: f64 = 1e-7;
/// A group of images between seals is at most the distance to it over this.
const GROUPING: usize = 2;

/// Takes the free pressure at `sign` × height + `shift`.
#[derive(Clone, Copy)]
pub struct Image {
    pub sign: f64,
    pub shift: f64,
    pub weight: f64,
}

pub const IDENTITY: Image = Image { sign: 1.0, shift: 0.0, weight: 1.0 };

/// A wall, which reflects with 1 if it is sealed and with -1 if it is drained.
#[derive(Clone, Copy)]
pub struct End {
    pub height: f64,
    pub reflection: f64,
}

/// The images between walls in uniform rock, with up to `count` reflections.
pub fn between(ends: &[End], count: usize) -> Vec<Image> {
    let count = if ends.len() == 1 { 1 } else { count };
    let mut images = vec![IDENTITY];
    for first in 0..ends.len() {
        let mut image = IDENTITY;
        for end in ends.iter().cycle().skip(first).take(count) {
            let weight = image.weight * end.reflection;
            image = Image { sign: -image.sign, shift: 2.0 * end.height - image.shift, weight };
            images.push(image);
        }
    }
    images
}

/// The images between two sealed walls, up to about `count` reflections. Far ones stand in groups, so that the number
/// grows only with the logarithm of that.
pub fn between_seals([first, second]: [f64; 2], count: usize) -> Vec<Image> {
    let mut images = vec![IDENTITY];
    for [near, far] in [[first, second], [second, first]] {
        // Two reflections shift an image by this much.
        let period = 2.0 * (far - near);
        let mut passed = 0;
        while 2 * passed < count {
            let size = (passed / GROUPING).max(1);
            let middle = passed as f64 + (size - 1) as f64 / 2.0;
            let weight = size as f64;
            images.push(Image { sign: -1.0, shift: 2.0 * near - middle * period, weight });
            images.push(Image { sign: 1.0, shift: (middle + 1.0) * period, weight });
            passed += size;
        }
    }
    images
}

/// Isotropic layers. One without an end has no thickness, and a reflection of zero there.
pub struct Layered {
    /// The height of the bottom of each layer, and the top of the last.
    pub heights: Vec<f64>,
    pub conductivities: Vec<f64>,
    /// The reflection coefficients of the bottom and the top.
    pub reflections: [f64; 2],
}

/// Images at any distance from a first one, on the side away from the well.
struct Train {
    first: Image,
    away: f64,
}

impl Layered {
    /// The images for a point in each layer, of a well in the `source` layer.
    ///
    /// Reflections between several layers are countless. For one wavenumber κ along the layers, though, their sum
    /// has a closed form, and an image at a further distance d adds exp(-κ d) to it. So the weights of a few
    /// images at fixed distances are fitted to that sum.
    pub fn images(&self, source: usize) -> Vec<Vec<Image>> {
        let flipped = self.flipped();
        let below = flipped.upward_images(self.conductivities.len() - 1 - source);
        let flip = |images: Vec<Image>| {
            images.into_iter().map(|image| Image { shift: -image.shift, ..image }).collect()
        };
        below.into_iter().skip(1).rev().map(flip).chain(self.upward_images(source)).collect()
    }

    fn flipped(&self) -> Self {
        Self {
            heights: self.heights.iter().rev().map(|height| -height).collect(),
            conductivities: self.conductivities.iter().rev().copied().collect(),
            reflections: [self.reflections[1], self.reflections[0]],
        }
    }

    fn thickness(&self, layer: usize) -> f64 {
        self.heights[layer + 1] - self.heights[layer]
    }

    /// What is left of a wave after it has crossed a layer twice.
    fn round_trip(&self, layer: usize, wavenumber: f64) -> f64 {
        if self.thickness(layer) == 0.0 { 1.0 } else { (-2.0 * wavenumber * self.thickness(layer)).exp() }
    }

    /// The reflection coefficient of the top of each layer, together with all above it.
    fn reflections_above(&self, wavenumber: f64) -> Vec<f64> {
        let mut reflections_above = vec![self.reflections[1]; self.conductivities.len()];
        for layer in (1..reflections_above.len()).rev() {
            let [lower, upper] = [layer - 1, layer].map(|layer| self.conductivities[layer]);
            let at_contact = (lower - upper) / (lower + upper);
            let from_above = reflections_above[layer] * self.round_trip(layer, wavenumber);
            reflections_above[layer - 1] = (at_contact + from_above) / (1.0 + at_contact * from_above);
        }
        reflections_above
    }

    /// Four trains for each layer from the source's up, weighted with their sums at a wavenumber.
    fn trains(&self, source: usize, wavenumber: f64) -> Vec<Train> {
        let up = self.reflections_above(wavenumber);
        let down = self.flipped().reflections_above(wavenumber)[up.len() - 1 - source];
        let floor = self.heights[source];
        let train = |sign, shift, away, weight| Train { first: Image { sign, shift, weight }, away };
        let mut passed = 1.0 / (1.0 - up[source] * down * self.round_trip(source, wavenumber));
        let mut trains = Vec::new();
        for layer in source..up.len() {
            let top = self.heights[layer + 1];
            if layer == source {
                // The well itself is left out of this train, which must not pass through it.
                trains.push(train(1.0, 2.0 * (top - floor), 1.0, passed * up[layer] * down));
            } else {
                passed *= (1.0 + up[layer - 1]) / (1.0 + up[layer] * self.round_trip(layer, wavenumber));
                trains.push(train(1.0, 0.0, 1.0, passed));
            }
            trains.push(train(-1.0, 2.0 * top, 1.0, passed * up[layer]));
            trains.push(train(-1.0, 2.0 * floor, -1.0, passed * down));
            trains.push(train(1.0, 2.0 * (floor - top), -1.0, passed * up[layer] * down));
        }
        trains
    }

    fn upward_images(&self, source: usize) -> Vec<Vec<Image>> {
        let leaders = self.trains(source, f64::INFINITY);
        let followers = self.fit(source, &leaders);
        let of_train = |(train, followers): (&Train, &Vec<[f64; 2]>)| {
            let follower = |&[distance, weight]: &[f64; 2]| Image {
                shift: train.first.shift + train.away * distance,
                weight,
                ..train.first
            };
            let images = std::iter::once(train.first).chain(followers.iter().map(follower));
            images.filter(|image| image.weight.abs() > NEGLIGIBLE).collect::<Vec<_>>()
        };
        let trains: Vec<_> = leaders.iter().zip(&followers).map(of_train).collect();
        let mut layers: Vec<_> = trains.chunks(4).map(<[_]>::concat).collect();
        layers[0].push(IDENTITY);
        layers
    }

    /// For each train, the distance and the weight of the images that follow its leader.
    fn fit(&self, source: usize, leaders: &[Train]) -> Vec<Vec<[f64; 2]>> {
        let thicknesses = (0..self.conductivities.len()).map(|layer| self.thickness(layer));
        let Some(thinnest) = thicknesses.filter(|&thickness| thickness > 0.0).min_by(f64::total_cmp) else {
            return vec![Vec::new(); leaders.len()];
        };
        let longest = self.longest_wave(source);
        let series = |first: f64, ratio: f64, last: f64| {
            Vec::from_iter(
                std::iter::successors(Some(first), |term| Some(term * ratio)).take_while(|&term| term < last),
            )
        };
        let distances = series(thinnest / 2.0, SPACING, 4.0 * longest);
        let wavenumbers = series(0.01 / longest, SAMPLING, 20.0 / thinnest);
        let sums: Vec<_> = wavenumbers.iter().map(|&wavenumber| self.trains(source, wavenumber)).collect();

        let rows = wavenumbers.len() + distances.len();
        let basis = |row: usize, image: usize| match wavenumbers.get(row) {
            Some(wavenumber) => (-wavenumber * distances[image]).exp(),
            None if row - wavenumbers.len() == image => DAMPING,
            None => 0.0,
        };
        let targets = |row: usize, train: usize| {
            sums.get(row).map_or(0.0, |sums| sums[train].first.weight - leaders[train].first.weight)
        };
        let weights = dense::least_squares([rows, distances.len()], &basis, leaders.len(), &targets);
        let of_train = |train: usize| {
            distances.iter().enumerate().map(|(image, &at)| [at, weights[train][image]]).collect()
        };
        (0..leaders.len()).map(of_train).collect()
    }

    /// A length beyond which the sums hardly change.
    fn longest_wave(&self, source: usize) -> f64 {
        let mut length = 10.0 * (self.heights[self.heights.len() - 1] - self.heights[0]);
        let limits = self.trains(source, 1e-12 / length);
        let is_settled = |(train, limit): (&Train, &Train)| {
            (train.first.weight - limit.first.weight).abs() <= 0.1 * limit.first.weight.abs().max(1.0)
        };
        for _ in 0..40 {
            if self.trains(source, 1.0 / length).iter().zip(&limits).all(is_settled) {
                break;
            }
            length *= 2.0;
        }
        length
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    /// The pressure of a line sink, and its derivative by the height, at a distance `x` along the layers.
    fn field(images: &[Image], sink: f64, x: f64, height: f64) -> [f64; 2] {
        images.iter().fold([0.0; 2], |[pressure, slope], image| {
            let rise = image.sign * height + image.shift - sink;
            let square = x * x + rise * rise;
            [pressure + image.weight * square.ln() / 2.0, slope + image.weight * image.sign * rise / square]
        })
    }

    #[test]
    fn pressure_and_flow_are_continuous_at_every_contact() {
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        for _ in 0..60 {
            let count = random.random_range(2..7);
            let mut heights = vec![0.0];
            (0..count)
                .for_each(|layer| heights.push(heights[layer] + 10f64.powf(random.random_range(-1.0..1.0))));
            let conductivities = (0..count).map(|_| 10f64.powf(random.random_range(-2.0..2.0))).collect();
            let reflections = [0, 1].map(|_| [0.999, 0.0, -0.999][random.random_range(0..3)]);
            let stack = Layered { heights, conductivities, reflections };
            let source = random.random_range(0..count);
            let sink = stack.heights[source] + random.random_range(0.0..1.0) * stack.thickness(source);
            let images = stack.images(source);
            for (contact, x) in (1..count).flat_map(|contact| [0.3, 3.0, 100.0].map(|x| (contact, x))) {
                let sides = [contact - 1, contact];
                let [below, above] =
                    sides.map(|layer| field(&images[layer], sink, x, stack.heights[contact]));
                let [lower, upper] = sides.map(|layer| stack.conductivities[layer]);
                assert!((below[0] - above[0]).abs() < 2e-3, "pressures {below:?} and {above:?}");
                let leak = (lower * below[1] - upper * above[1]) / (lower + upper);
                assert!((x * leak).abs() < 2e-3, "slopes {below:?} and {above:?}");
            }
        }
    }
}

//! A few items that stand for many.

/// Keeps at most a given number of the items that it is offered, evenly spread, with the first and the last.
/// Where an item is never offered, the nearest one that is takes its place.
#[derive(Clone, Debug)]
pub(crate) struct Spread<T> {
    total: usize,
    slots: Vec<Option<(usize, T)>>,
}

impl<T> Spread<T> {
    /// For items numbered below `total`.
    pub(crate) fn new(total: usize, most: usize) -> Self {
        Self { total, slots: (0..total.clamp(1, most)).map(|_| None).collect() }
    }

    pub(crate) fn offer(&mut self, index: usize, item: T) {
        let last = self.slots.len() - 1;
        let spacing = self.total.saturating_sub(1).max(1) as f64 / last.max(1) as f64;
        let slot = ((index as f64 / spacing).round() as usize).min(last);
        let miss = |index: usize| (index as f64 - slot as f64 * spacing).abs();
        if self.slots[slot].as_ref().is_none_or(|(held, _)| miss(index) < miss(*held)) {
            self.slots[slot] = Some((index, item));
        }
    }

    /// What was kept, with its numbers, in order.
    pub(crate) fn kept(&self) -> impl Iterator<Item = &(usize, T)> {
        self.slots.iter().flatten()
    }
}

/// At most `most` of the items that are `wanted`, with their places.
pub(crate) fn spread<T>(items: &[T], most: usize, wanted: impl Fn(&T) -> bool) -> Vec<(usize, &T)> {
    let mut spread = Spread::new(items.len(), most);
    items.iter().enumerate().filter(|(_, item)| wanted(item)).for_each(|(i, item)| spread.offer(i, item));
    spread.kept().copied().collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_ends_are_kept_and_a_neighbour_stands_in_for_a_gap() {
        let numbers: Vec<_> = (0..101).collect();
        let kept = |count, wanted: fn(&usize) -> bool| {
            super::spread(&numbers[..count], 5, wanted).into_iter().map(|(i, _)| i).collect::<Vec<_>>()
        };
        assert_eq!(kept(101, |_| true), [0, 25, 50, 75, 100]);
        assert_eq!(kept(101, |&i| !(20..70).contains(&i)), [0, 19, 75, 100]);
        assert_eq!([kept(3, |_| true), kept(1, |_| true), kept(0, |_| true)], [vec![0, 1, 2], vec![0], vec![]]);
    }
}

//! Fano's top-down code: split the sorted symbols into halves of nearly equal weight, and recurse.

/// Adds to each of `depths` the depth of its weight, which is at most `limit`.
///
/// `weights` are positive and ascend, their sum fits, and there are from 1 to 2^`limit` of them. A
/// half of two or more symbols has at most two thirds of the weight, so no depth passes 110.
pub(crate) fn depths(weights: &[u64], limit: u8, depths: &mut [u8]) {
    if weights.len() < 2 {
        return;
    }
    // Moving a symbol to the light half helps while the gap is wider than the symbol.
    let (mut light, mut heavy, mut split) = (0, weights.iter().sum::<u64>(), 0);
    while light + weights[split] < heavy {
        light += weights[split];
        heavy -= weights[split];
        split += 1;
    }
    // Neither half may have more symbols than the bits that are left can tell apart.
    let room = 1_usize.checked_shl(u32::from(limit) - 1).unwrap_or(usize::MAX);
    let split = split.clamp(weights.len().saturating_sub(room), room);

    depths.iter_mut().for_each(|depth| *depth += 1);
    self::depths(&weights[..split], limit - 1, &mut depths[..split]);
    self::depths(&weights[split..], limit - 1, &mut depths[split..]);
}

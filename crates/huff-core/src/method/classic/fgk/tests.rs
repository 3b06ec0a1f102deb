use super::*;

/// The cost of an optimal code, by merging the two lightest weights until one is left.
fn optimal_cost(mut weights: Vec<u64>) -> u64 {
    let mut cost = 0;
    while weights.len() > 1 {
        weights.sort_unstable_by(|a, b| b.cmp(a));
        let merged: u64 = weights.drain(weights.len() - 2..).sum();
        cost += merged;
        weights.push(merged);
    }
    cost
}

/// How many bits the decoder takes for `symbol`.
fn coded_len(tree: &Tree, symbol: u8) -> u64 {
    let mut bytes = [0; 16];
    tree.put_or_escape(symbol, &mut Writer::new(&mut bytes));
    let mut bits = Reader::new(&bytes);
    assert_eq!(tree.take_or_escape(&mut bits), Ok(symbol));
    bits.position()
}

fn assert_is_huffman_tree(tree: &Tree, counts: &Counts) {
    assert_eq!(&tree.counts(), counts);
    assert!(tree.weights.is_sorted_by(|a, b| a >= b), "the sibling property");
    for position in ROOT..=tree.last {
        let link = usize::from(tree.links[position]);
        if tree.links[position] & LEAF == 0 {
            assert!(link % 2 == 0 && position < link && link < tree.last);
            assert_eq!(tree.weights[position], tree.weights[link] + tree.weights[link + 1]);
            assert_eq!(tree.parents[link..][..2], [position as u16; 2]);
        } else {
            assert_eq!(tree.position_of(link as u8), position);
        }
    }

    let used = || (0..=255).zip(counts.map(u64::from)).filter(|&(_, count)| count > 0);
    let cost: u64 = used().map(|(symbol, count)| count * coded_len(tree, symbol)).sum();
    let not_yet_seen = counts.contains(&0).then_some(0);
    assert_eq!(cost, optimal_cost(used().map(|(_, count)| count).chain(not_yet_seen).collect()));
}

fn slide(text: &[u8], window: usize) {
    let (mut tree, mut counts) = (Tree::default(), [0; 256]);
    for step in 0..text.len() + window {
        if let Some(&symbol) = text.get(step) {
            tree.count_up(symbol);
            counts[usize::from(symbol)] += 1;
            assert_is_huffman_tree(&tree, &counts);
        }
        if let Some(leaving) = step.checked_sub(window) {
            tree.count_down(text[leaving]);
            counts[usize::from(text[leaving])] -= 1;
            assert_is_huffman_tree(&tree, &counts);
        }
    }
}

#[test]
fn grar_in_a_tiny_window_leaves_a_huffman_tree_after_every_step() {
    for window in 1..=4 {
        slide(b"GRARGRARRAGG", window);
    }
}

#[test]
fn any_text_in_any_window_leaves_a_huffman_tree_after_every_step() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..60 {
        let top = rng.u8(..40);
        let text: Vec<u8> = (0..200).map(|_| rng.u8(..=top).min(rng.u8(..=top))).collect();
        slide(&text, rng.usize(1..80));
    }
}

#[test]
fn the_not_yet_seen_leaf_goes_when_the_alphabet_is_full_and_comes_back() {
    slide(&(0..=255).chain([7; 20]).collect::<Vec<u8>>(), 260);
}

#[test]
fn a_tree_built_from_counts_stays_a_huffman_tree_down_to_nothing() {
    let mut rng = fastrand::Rng::with_seed(2);
    for symbols in [1, 2, 3, 17, 90] {
        let mut text: Vec<u8> = (0..300).map(|_| rng.u8(..symbols).min(rng.u8(..))).collect();
        let mut counts = [0; 256];
        text.iter().for_each(|&symbol| counts[usize::from(symbol)] += 1);
        let mut tree = Tree::from_counts(&counts);
        while let Some(symbol) = text.pop() {
            assert_is_huffman_tree(&tree, &counts);
            tree.count_down(symbol);
            counts[usize::from(symbol)] -= 1;
        }
        assert_eq!(tree.last, 0);
    }
}

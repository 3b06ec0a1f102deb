//! The passes of LZ77 decoding, and a finder's comparisons.

use super::guarded::Guarded;
use super::{Case, for_each_case};
use crate::arch::matches::*;
use crate::sequence::{MIN_MATCH, Match, RepeatOffsets, Sequence, Sink, token};

#[test]
fn numbers_are_read_from_their_codes_and_extra_bits() {
    for_each_case(|case| {
        let (scale, direct, least) = [(Scale::LENGTH, 128, 0), (Scale::OFFSET, 0, 1)][case.len % 2];
        let lowest = [0, direct + 84][usize::from(case.len % 5 == 0)];
        let codes: Vec<u8> = (0..case.len).map(|_| case.rng.u8(lowest..direct + 88)).collect();
        let width = |code: u8| usize::from(code.saturating_sub(direct) / 4);
        let bits = case.random(codes.iter().map(|&code| width(code)).sum::<usize>().div_ceil(8));
        let mut stream =
            bits.iter().flat_map(|byte| (0..8).map(move |bit| u32::from(byte >> bit & 1)));
        let number = |&code: &u8| {
            let skipped: u32 = (0..code).map(|lower| 1 << width(lower)).sum();
            least + skipped + (0..width(code)).map(|bit| stream.next().unwrap() << bit).sum::<u32>()
        };
        let expected: Vec<u32> = codes.iter().map(number).collect();
        let mut found = vec![0; case.len];
        case.tier.read_numbers(scale, &case.holding(&codes), &bits, &mut found);
        assert_eq!(found, expected, "{}", case.tier.name);
        for (&number, &code) in expected.iter().zip(&codes) {
            assert_eq!(scale.split(number).0, code);
        }
        // Invalid codes and missing bits give any numbers, but touch nothing else.
        let (codes, bits) = (case.random(case.len), case.random(case.len));
        case.tier.read_numbers(scale, &codes, &bits, &mut found);
    });
}

#[test]
fn tokens_take_their_numbers_and_move_the_recent_offsets() {
    for_each_case(|case| {
        let always = [0, 0, 0xC0, 0xFF][case.len % 4];
        let len = case.len.min(BATCH_LEN);
        let tokens: Vec<u8> = (0..len).map(|_| case.rng.u8(..) | always).collect();
        let buffers = [(); 3].map(|()| case.random(4 * BATCH_LEN));
        // SAFETY: any four bytes are a number.
        let lists = buffers.each_ref().map(|bytes| unsafe { bytes.align_to::<u32>().1 });
        let (mut numbers, mut repeat_offsets) = (lists, RepeatOffsets([7, 8, 9]));
        let mut batch = Batch([[0; BATCH_LEN]; 3]);
        case.tier.assemble(&case.holding(&tokens), &mut numbers, &mut repeat_offsets, &mut batch);

        let (mut rest, mut latest) = (lists, vec![7, 8, 9]);
        for (index, token) in tokens.into_iter().map(u32::from).enumerate() {
            let mut next = |field: usize| *rest[field].split_off_first().unwrap();
            let (run, len) = (token % 4, token / 4 % 16);
            let run = if run == 3 { next(0).wrapping_add(3) } else { run };
            let len = if len == 15 { next(1).wrapping_add(18) } else { len + 3 };
            let offset = if token >= 192 { next(2) } else { latest.remove(token as usize / 64) };
            latest.insert(0, offset);
            let found = batch.0.each_ref().map(|field| field[index]);
            assert_eq!(found, [run, len, offset], "{}", case.tier.name);
        }
        assert_eq!((numbers, &repeat_offsets.0[..]), (rest, &latest[..3]), "{}", case.tier.name);
    });
}

fn batch_of(sequences: &[[u32; 3]]) -> Batch {
    let mut batch = Batch([[0; BATCH_LEN]; 3]);
    for (index, sequence) in sequences.iter().enumerate() {
        batch.0.iter_mut().zip(sequence).for_each(|(field, &value)| field[index] = value);
    }
    batch
}

/// Copies `sequences` after `history`, into a buffer of `len` bytes.
fn copy(
    case: &mut Case,
    history: &[u8],
    sequences: &[[u32; 3]],
    literals: &[u8],
    len: usize,
) -> Result<Guarded, Fault> {
    let (batch, mut bytes) = (batch_of(sequences), case.random(len));
    bytes[..history.len()].copy_from_slice(history);
    let mut out = Output { dictionary: &[], bytes: &mut bytes, written: history.len() };
    let literals = case.holding(literals);
    case.tier.copy_matches(&batch, sequences.len(), &mut &*literals, &mut out)?;
    Ok(bytes)
}

#[test]
fn matches_at_every_short_offset_are_copied_up_to_the_last_byte() {
    for_each_case(|case| {
        // The first match reaches the first byte, and the last ends at the last.
        let history = case.random(case.len.max(1)).to_vec();
        let (mut raw, mut literals, mut sequences) = (history.clone(), Vec::new(), Vec::new());
        for len in (3..70).chain([127, 128, 129, 130, 300, 3, 4]) {
            let run = if sequences.is_empty() { 0 } else { [0, 1, case.rng.usize(..70)][len % 3] };
            literals.extend((0..run).map(|_| case.rng.u8(..)));
            raw.extend(&literals[literals.len() - run..]);
            (0..len).for_each(|_| raw.push(raw[raw.len() - history.len()]));
            sequences.push([run, len, history.len()].map(|value| value as u32));
        }
        let found = copy(case, &history, &sequences, &literals, raw.len()).unwrap();
        case.starts_with(&found, &raw);
    });
}

#[test]
fn batches_of_each_shape_are_copied_from_the_bytes_and_from_a_dictionary() {
    for_each_case(|case| {
        let dictionary = case.random(case.len + 1);
        let (mut raw, mut literals, mut sequences) = (dictionary.to_vec(), Vec::new(), Vec::new());
        for index in 0..BATCH_LEN {
            // The usual length decides how wide the steps are, and a few sequences need several.
            let most = if index % 32 == 0 { 300 } else { [12, 60, 124][case.len % 3] };
            let (run, len) = (case.rng.usize(..most / 2), case.rng.usize(3..most));
            literals.extend((0..run).map(|_| case.rng.u8(..)));
            raw.extend(&literals[literals.len() - run..]);
            let offset =
                case.rng.usize(1..=raw.len()).min([case.rng.usize(1..140), usize::MAX][index % 2]);
            (0..len).for_each(|_| raw.push(raw[raw.len() - offset]));
            sequences.push([run, len, offset].map(|value| value as u32));
        }
        let mut bytes = case.random(raw.len() - dictionary.len());
        let mut out = Output { dictionary: &dictionary, bytes: &mut bytes, written: 0 };
        let (batch, literals) = (batch_of(&sequences), case.holding(&literals));
        case.tier.copy_matches(&batch, BATCH_LEN, &mut &*literals, &mut out).unwrap();
        case.starts_with(&bytes, &raw[dictionary.len()..]);
    });
}

#[test]
fn a_sequence_that_leaves_its_buffers_is_a_fault() {
    for_each_case(|case| {
        let over = [1, 64, 1 << 20, i32::MAX as u32, u32::MAX - 2000][case.len % 5];
        let mut fault = |bad| copy(case, &[1; 10], &[[5, 5, 1], bad], &[2; 105], 1020).err();
        assert_eq!(fault([100, 900, 120]), None);
        assert_eq!(fault([0, 3, 0]), Some(Fault::Offset));
        assert_eq!(fault([0, 3, 20 + over]), Some(Fault::Offset));
        assert_eq!(fault([0, 1000 + over, 1]), Some(Fault::Length));
        assert_eq!(fault([100 + over, 3, 1]), Some(Fault::Literals));
    });
}

#[test]
fn a_match_is_measured_to_its_first_difference_or_the_end() {
    for_each_case(|case| {
        let (len, offset) = (case.len, case.rng.usize(1..40));
        let mut bytes: Vec<u8> = (0..offset + len).map(|index| (index % offset) as u8).collect();
        assert_eq!(match_len(&case.holding(&bytes), offset, offset), len);
        bytes.extend(vec![99; case.rng.usize(1..40)]);
        let bytes = case.holding(&bytes);
        assert_eq!(match_len(&bytes, offset, offset), len);
        for (at, offset) in [(0, 1), (bytes.len() + 1, 1), (usize::MAX, 1), (1, usize::MAX)] {
            assert_eq!(match_len(&bytes, at, offset), 0);
        }
    });
}

#[test]
fn a_match_is_measured_backwards_up_to_a_limit() {
    for_each_case(|case| {
        let (len, offset) = (case.len, case.rng.usize(1..40));
        let mut bytes = vec![99; 8];
        bytes.extend((0..offset + len).map(|index| (index % offset) as u8));
        let (bytes, end) = (case.holding(&bytes), bytes.len());
        assert_eq!(match_len_before(&bytes, end, offset, usize::MAX), len);
        assert_eq!(match_len_before(&bytes, end, offset, len / 2), len / 2);
        assert_eq!(match_len_before(&bytes, 7, 1, 99), 6);
        assert_eq!(common_suffix(&bytes[8..], &bytes, usize::MAX), end - 8);
        assert_eq!(repeats::<4>(&bytes, end - 4, offset), len >= 4);
        for (at, offset) in [(7, 1), (end + 1, 1), (usize::MAX, 1), (end, usize::MAX), (end, 0)] {
            assert!(!repeats::<3>(&bytes, at.max(end), offset));
        }
    });
}

#[test]
fn a_sink_stays_within_the_least_room() {
    for_each_case(|case| {
        let (source, count) = (case.random(case.len), case.len / 3);
        let (mut tokens, mut literals) = (case.random(count), case.random(case.len + LITERAL_STEP));
        let mut buffers = [(); 3].map(|()| case.random(4 * count));
        // SAFETY: any four bytes are a number.
        let numbers = buffers.each_mut().map(|bytes| unsafe { bytes.align_to_mut::<u32>().1 });
        let lists = Lists { tokens: &mut tokens, numbers, literals: &mut literals };
        // The most sequences, or the most literals, or a mix.
        let longest = [0, case.len, 40][case.len % 3];
        let (mut expected, mut pushed) = (Vec::<u8>::new(), 0);
        let mut progress = Progress::default();
        lists.fill(&source, &mut progress, |mut parse| {
            while let Some(spare) = (source.len() - parse.anchor()).checked_sub(3) {
                let start = parse.anchor() + case.rng.usize(longest / 2..=longest).min(spare);
                expected.extend(&source[parse.anchor()..start]);
                parse.push(Match { start, len: 3, offset: 5 + pushed });
                pushed += 1;
            }
            (parse, ())
        });
        assert_eq!((progress.tokens, progress.numbers[2]), (pushed, pushed));
        assert_eq!(literals[..progress.literals], expected);
    });
}

/// Keeps the run and the length of each sequence.
impl Sink for Vec<(usize, usize)> {
    const MAX_LEN: usize = 258;

    fn put(&mut self, sequence: Sequence<'_>) {
        self.push((sequence.run, sequence.found.len));
    }
}

#[test]
fn a_sink_gets_a_match_that_is_too_long_for_it_in_pieces_that_are_not_too_short() {
    let pieces = |len| {
        let mut parse = Parse::new(&[0; 600], 1, Vec::<(usize, usize)>::new());
        parse.push(Match { start: 5, len, offset: 1 });
        parse.finish()
    };
    assert_eq!(pieces(258), (vec![(4, 258)], 263));
    assert_eq!(pieces(259), (vec![(4, 256), (0, 3)], 264));
    assert_eq!(pieces(520), (vec![(4, 258), (0, 258), (0, 4)], 525));
}

/// Rules whose table gives any offset.
struct Random<const WEIGHS: bool>(fastrand::Rng);

impl<const WEIGHS: bool> GreedyRules for Random<WEIGHS> {
    const WEIGHS: bool = WEIGHS;
    const IS_SPARSE: bool = false;
    const RECORDED_ENDS: [usize; 2] = [8, 0];

    fn insert(&mut self, _: u64, at: usize) -> u32 {
        self.0.u32(..at as u32 + 20)
    }

    fn stride(&self, run: usize) -> u16 {
        1 + run as u16 % 7
    }

    fn worth(len: usize) -> i32 {
        len as i32
    }

    fn cost(_: usize, literals: usize) -> i32 {
        literals as i32
    }
}

#[test]
fn a_greedy_parse_gives_true_matches_within_its_source_whatever_the_table_says() {
    let mut matched = 0;
    for_each_case(|case| {
        // Mostly zeros, so that many offsets match, and some for long.
        let rarity = [3, 10, 200][case.len % 3];
        let raw: Vec<u8> = (0..case.len).map(|_| u8::from(case.rng.u8(..rarity) == 0)).collect();
        let (source, start) = (case.holding(&raw), case.rng.usize(..=case.len / 2));
        let (mut tokens, mut literals) = (vec![0; case.len], vec![0; case.len + LITERAL_STEP]);
        let mut lists = [(); 3].map(|()| vec![0; case.len]);
        let numbers = lists.each_mut().map(Vec::as_mut_slice);
        let mut latest = RepeatOffsets([(); 3].map(|()| case.rng.u32(1..12)));
        let room = Lists { tokens: &mut tokens, numbers, literals: &mut literals };
        let mut progress =
            Progress { anchor: start, repeat_offsets: latest, ..Progress::default() };
        room.fill(&source, &mut progress, |mut parse| {
            let rng = case.rng.fork();
            let at = match case.len % 5 {
                0 => parse_greedily::<3, false, _, _>(&mut parse, 0, 600, Random::<true>(rng)),
                1 => parse_greedily::<3, false, _, _>(&mut parse, 0, 600, Random::<false>(rng)),
                2 => parse_greedily::<4, false, _, _>(&mut parse, 0, 600, Random::<false>(rng)),
                _ => parse_greedily::<3, true, _, _>(&mut parse, 0, 600, Random::<true>(rng)),
            };
            (parse, at)
        });

        let (mut restored, mut literals) = (raw[..start].to_vec(), literals.into_iter());
        let mut numbers = lists.map(Vec::into_iter);
        for fields in tokens[..progress.tokens].iter().map(|&token| token::fields(token)) {
            let [run, len, new] =
                [0, 1, 2].map(|field| match fields[field] == token::ESCAPES[field] {
                    true => numbers[field].next().unwrap(),
                    false => 0,
                });
            restored.extend(literals.by_ref().take(run as usize + usize::from(fields[0])));
            let offset = latest.take(fields[2], new) as usize;
            assert!(offset <= 600);
            for _ in 0..len + u32::from(fields[1]) + MIN_MATCH {
                restored.push(restored[restored.len() - offset]);
            }
        }
        assert_eq!((&restored[..], latest), (&raw[..progress.anchor], progress.repeat_offsets));
        matched += progress.tokens;
    });
    assert!(matched > 1000);
}

#[test]
fn near_entries_lie_from_one_to_the_reach_before_the_key() {
    for key in [0u32, 5, 1 << 31, u32::MAX] {
        let row = [0, 1, 10, 11, u32::MAX, 1 << 31, 7, 1 << 24].map(|back| key.wrapping_sub(back));
        assert_eq!(near(&row, key, 10), 0b0100_0110);
        assert_eq!(near(&[row[2], row[3]], key, 10), 0b01);
    }
}

#[test]
fn hits_that_cannot_be_longer_are_dropped_whatever_the_row_holds() {
    for_each_case(|case| {
        let bytes: Vec<u8> = (0..case.len).map(|_| u8::from(case.rng.u8(..) < 40)).collect();
        let (bytes, key) = (case.holding(&bytes), case.rng.u32(..));
        let (at, len) = (case.rng.usize(..=case.len), case.rng.usize(3..9));
        let offsets = [(); 8].map(|()| case.rng.u32(..) >> case.rng.u32(..32));
        let kept = longer(&bytes, (at, len), (&offsets.map(|it| key.wrapping_sub(it)), key), 0x7F);
        for (way, offset) in offsets.map(|it| it as usize).into_iter().enumerate() {
            if offset <= at && at + len < case.len {
                let agrees = (at + len - 3..=at + len).all(|it| bytes[it] == bytes[it - offset]);
                assert_eq!(kept >> way & 1 == 1, agrees && way < 7);
            }
        }
    });
}

//! The data in the golden streams. These generators can never change, and
//! `tests/reference/plain.py` must agree with them.

/// Knuth's MMIX generator, of which the top 31 bits are used.
struct Lcg(u64);

impl Lcg {
    fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005);
        self.0 = self.0.wrapping_add(1_442_695_040_888_963_407);
        self.0 >> 33
    }
}

/// The first `len` bytes of the generator `name`.
pub fn generate(name: &str, len: usize) -> Vec<u8> {
    if name == "zeros" {
        return vec![0; len];
    }
    let (mut lcg, mut plain) = (Lcg(1), Vec::new());
    let mut level = 0x0123_4567_89AB_CDEF_u64;
    while plain.len() < len {
        let r = lcg.next();
        let noise = (r >> 23) as u8;
        // 0 for half of the draws, 1 for a quarter, and so on.
        let rank = (r << 33 | 1 << 43).leading_zeros() as u8;
        let letter = b'a' + 3 * rank.min(7) + (r % 3) as u8;
        match name {
            "noise" => plain.push(noise),
            "letters" => plain.push(letter),
            "steep" => plain.push(11 * rank),
            "wide" => plain.push(if r % 5 < 3 { noise } else { noise % 4 }),
            "sparse" => plain.push(if rank >= 5 { 1 + (r % 7) as u8 } else { 0 }),
            "patchy" => plain.push(if plain.len() / 512 % 2 == 1 { noise } else { letter }),
            "refrain" => plain.extend(b"round and round, "),
            "prose" => {
                let word = r % (4 << rank.min(12));
                plain
                    .extend(format!("w{word:x}{}", ["é ", ", ", ".\n", " "][separator(r)]).bytes());
            }
            "walk1" | "walk2" | "walk4" | "walk8" => {
                level = level + r % 15 - 7;
                // A stray first byte puts the elements out of line with the block.
                if plain.is_empty() {
                    plain.push(b'#');
                }
                plain.extend(&level.to_le_bytes()[..width(name)]);
            }
            "float2" | "float4" | "float8" => {
                let top = (r % 2) << 15 | (120 + u64::from(rank)) << 7 | (r % 3);
                let element = top << 48 | u64::from(noise) << 32;
                plain.extend(&element.to_le_bytes()[8 - width(name)..]);
            }
            _ => panic!("no generator is called {name}"),
        }
    }
    plain.truncate(len);
    plain
}

fn separator(r: u64) -> usize {
    (r % 13).min(3) as usize
}

fn width(name: &str) -> usize {
    name[name.len() - 1..].parse().expect("the name ends in a digit")
}

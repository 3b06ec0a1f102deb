//! The data in the golden streams. These generators can never change, and
//! `tests/reference/generators.py` must agree with them.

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
    let (mut lcg, mut raw) = (Lcg(1), Vec::new());
    let mut level = 0x0123_4567_89AB_CDEF_u64;
    let mut offset = 1;
    while raw.len() < len {
        let r = lcg.next();
        let noise = (r >> 23) as u8;
        // 0 for half of the draws, 1 for a quarter, and so on.
        let rank = (r << 33 | 1 << 43).leading_zeros() as u8;
        let letter = b'a' + 3 * rank.min(7) + (r % 3) as u8;
        match name {
            "noise" => raw.push(noise),
            "letters" => raw.push(letter),
            "steep" => raw.push(11 * rank),
            "wide" => raw.push(if r % 5 < 3 { noise } else { noise % 4 }),
            "sparse" => raw.push(if rank >= 5 { 1 + (r % 7) as u8 } else { 0 }),
            "patchy" => raw.push(if raw.len() / 512 % 2 == 1 { noise } else { letter }),
            "refrain" => raw.extend(b"round and round, "),
            "prose" => {
                let word = r % (4 << rank.min(12));
                raw.extend(format!("w{word:x}{}", ["é ", ", ", ".\n", " "][separator(r)]).bytes());
            }
            "walk1" | "walk2" | "walk4" | "walk8" => {
                level = level + r % 15 - 7;
                // A stray first byte puts the elements out of line with the block.
                if raw.is_empty() {
                    raw.push(b'#');
                }
                raw.extend(&level.to_le_bytes()[..width(name)]);
            }
            "float2" | "float4" | "float8" => {
                let top = (r % 2) << 15 | (120 + u64::from(rank)) << 7 | (r % 3);
                let element = top << 48 | u64::from(noise) << 32;
                raw.extend(&element.to_le_bytes()[8 - width(name)..]);
            }
            "echo" => {
                offset = [offset, 7, 300, 1 + (r >> 8) % (4 << ((r >> 4) % 14))][r as usize % 4];
                raw.extend([letter, noise].iter().take((r >> 2) as usize % 4));
                echo(&mut raw, offset, usize::from(3 + noise % 5 + 9 * rank));
            }
            "bursts" => {
                let burst = if rank >= 7 { u64::from(noise) } else { 0 };
                raw.extend((1..burst).map(|n| (r / n % 251) as u8));
                raw.push(if rank >= 4 { noise } else { letter });
                let len = usize::from(4 + noise % 3) + if rank == 5 { 300 } else { 0 };
                echo(&mut raw, 1 + (r >> 8) % 2000, len);
            }
            "seldom" => {
                raw.push(letter);
                let is_busy = (raw.len() + 6000) % (1 << 20) < 22_000;
                echo(
                    &mut raw,
                    500 + r % 3,
                    if is_busy { usize::from(8 + noise % 8) } else { 5000 },
                );
            }
            "trades" => {
                level += r % 15;
                let (index, rank) = (raw.len() as u64 / 28, u64::from(rank));
                let price = 50_000 + 25 * (level % (1 << 16));
                let fields = [
                    (index * index * 3 + r % 2, 8),
                    (price, 4),
                    (price + r % 4, 4),
                    (rank.min(5) * 0x0123_4567_89AB, 6),
                    ((r % 9).wrapping_sub(4), 2),
                    ((r % 2) << 15 | (120 + rank) << 7, 2),
                ];
                for (value, width) in fields {
                    raw.extend(&value.to_le_bytes()[..width]);
                }
                raw.extend([noise, letter]);
            }
            "counter" => {
                level += 1 + u64::from(rank >= 10);
                raw.extend(&level.to_le_bytes()[..4]);
            }
            "islands" if raw.len() % (2 << 20) >= 6000 => {
                raw.resize(raw.len().next_multiple_of(2 << 20), 0);
            }
            "islands" => {
                let passage = 1 + (r >> 8) % (3 + (raw.len() as u64 >> 21));
                raw.extend((0..100 + 90 * passage).map(|n| (n * n * n * passage % 1009) as u8));
                raw.extend([letter, noise].iter().take((r >> 2) as usize % 3));
            }
            "ledger" => {
                level += r % 15;
                let (city, rank) = ((r >> 4) % 24, usize::from(rank));
                let price = format!("{}.{:03}", r % 300, (r >> 9) % 1000);
                let (price, size) =
                    (price.trim_end_matches('0'), if rank > 3 { r * r } else { r % 7 });
                let [town, land] = [city, city * city % 5].map(|it| char::from(b'A' + it as u8));
                raw.extend(format!("{level},{town}ton,{land}land,{town}X,{price},{size},").bytes());
                raw.extend([letter, b'a' + noise % 26, letter, 0xFF].iter().take(1 + rank));
                raw.push(b'\n');
            }
            "journal" => {
                level += r % 15;
                let (time, job) = (level % 1_000_000, format!("{:x}", r % 9 * 0x1234_5677));
                let event = match rank {
                    0 => format!("job {job} has started on node-{}", noise % 12),
                    1 => format!("job {job} took {noise} ms"),
                    _ => format!("lost the lease on /srv/{:x}/{}", r * r, char::from(letter)),
                };
                raw.extend(
                    format!("{}.{:03} [main] {event}\r\n", time / 1000, time % 1000).bytes(),
                );
            }
            _ => panic!("no generator is called {name}"),
        }
    }
    raw.truncate(len);
    raw
}

/// Adds a match, if there is enough data for its offset.
fn echo(raw: &mut Vec<u8>, offset: u64, len: usize) {
    if let Some(start) = raw.len().checked_sub(offset as usize) {
        (start..start + len).for_each(|index| raw.push(raw[index]));
    }
}

fn separator(r: u64) -> usize {
    (r % 13).min(3) as usize
}

fn width(name: &str) -> usize {
    name[name.len() - 1..].parse().expect("the name ends in a digit")
}

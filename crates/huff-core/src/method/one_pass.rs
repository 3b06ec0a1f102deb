//! The block coder of the methods that learn as they go. They differ only in their [`Model`].

use super::fgk::Tree;
use super::{Decode, Encode, modelled_or_stored};
use crate::block::{self, Coded, Kind, stored};
use crate::code::bit_io::{Reader, Writer};
use crate::error::Damage;

/// A tree, and the rule by which both ends change it.
pub(super) trait Model: Send + Sync {
    /// Whether the tree outlives a block.
    const CHAINS_BLOCKS: bool = true;

    /// Returns to the empty tree.
    fn clear(&mut self);

    fn tree(&self) -> &Tree;

    /// Takes in the symbol just coded.
    fn update(&mut self, symbol: u8);
}

pub(super) struct Coder<M>(pub M);

impl<M: Model> Encode for Coder<M> {
    fn reset(&mut self) {
        self.0.clear();
    }

    fn encode(&mut self, plain: &[u8], _full: bool, body: &mut [u8]) -> Coded {
        if !M::CHAINS_BLOCKS {
            self.0.clear();
        }
        let mut bits = Writer::new(body);
        for &symbol in plain {
            self.0.tree().put_or_escape(symbol, &mut bits);
            self.0.update(symbol);
        }
        modelled_or_stored(bits.len(), plain, body)
    }
}

impl<M: Model> Decode for Coder<M> {
    fn reset(&mut self) {
        self.0.clear();
    }

    fn decode(&mut self, kind: Kind, body: &[u8], plain: &mut [u8]) -> Result<(), Damage> {
        match kind {
            Kind::Stored => {
                block::whole(body, |body| stored::decode(body, plain))?;
                // A stream of messages too short to shrink at first must still teach the tree.
                if M::CHAINS_BLOCKS {
                    plain.iter().for_each(|&symbol| self.0.update(symbol));
                }
                Ok(())
            }
            Kind::Modelled => {
                if !M::CHAINS_BLOCKS {
                    self.0.clear();
                }
                let mut bits = Reader::new(body);
                for symbol in plain {
                    *symbol = self.0.tree().take_or_escape(&mut bits)?;
                    bits.check()?;
                    self.0.update(*symbol);
                }
                bits.finish()
            }
            _ => Err(Damage::WRONG_KIND),
        }
    }
}

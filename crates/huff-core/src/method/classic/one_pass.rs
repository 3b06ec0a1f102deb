//! The block coder of the adaptive methods. They differ in their [`Model`], and in whether it
//! carries over from one block to the next.

use super::fgk::Tree;
use super::modelled_or_stored;
use crate::block::{self, Encoded, Kind, stored};
use crate::code::bit_io::{Reader, Writer};
use crate::error::Damage;
use crate::method::{Decode, Encode, Method, Source};

/// A tree, and the rule by which both ends change it.
pub(super) trait Model: Send + Sync {
    /// Returns to the empty tree.
    fn clear(&mut self);

    fn tree(&self) -> &Tree;

    /// Counts the symbol that was just written or read.
    fn update(&mut self, symbol: u8);
}

pub(super) struct Coder<M> {
    model: M,
    chained: bool,
    /// The model has learnt from a block that was not committed. Undoing that would take a copy of
    /// it for every block, so the decoder refuses to go on from it instead, until it is reset.
    tainted: bool,
}

impl<M: Model> Coder<M> {
    pub fn new(model: M, method: Method) -> Self {
        Self { model, chained: method.chains_blocks(), tainted: false }
    }
}

impl<M: Model> Encode for Coder<M> {
    fn reset(&mut self) {
        self.model.clear();
    }

    fn encode(&mut self, source: Source<'_>, _full: bool, body: &mut [u8]) -> Encoded {
        if !self.chained {
            self.model.clear();
        }
        let mut bits = Writer::new(body);
        for &symbol in source.block() {
            self.model.tree().put_or_escape(symbol, &mut bits);
            self.model.update(symbol);
        }
        modelled_or_stored(bits.len(), source.block(), body)
    }
}

impl<M: Model> Decode for Coder<M> {
    fn reset(&mut self) {
        self.model.clear();
        self.tainted = false;
    }

    fn decode(
        &mut self,
        kind: Kind,
        body: &[u8],
        bytes: &mut [u8],
        start: usize,
    ) -> Result<(), Damage> {
        if self.tainted {
            return Err(Damage("the block depends on a damaged one"));
        }
        let raw = &mut bytes[start..];
        match kind {
            Kind::Stored => {
                block::whole(body, |body| stored::decode(body, raw))?;
                // A stream of messages too short to shrink at first must still update the tree.
                if self.chained {
                    self.tainted = true;
                    raw.iter().for_each(|&symbol| self.model.update(symbol));
                }
                Ok(())
            }
            Kind::Modelled => {
                self.tainted = self.chained;
                if !self.chained {
                    self.model.clear();
                }
                let mut bits = Reader::new(body);
                for symbol in raw {
                    *symbol = self.model.tree().take_or_escape(&mut bits)?;
                    bits.check()?;
                    self.model.update(*symbol);
                }
                bits.finish()
            }
            _ => Err(Damage::WRONG_KIND),
        }
    }

    fn commit(&mut self) {
        self.tainted = false;
    }
}

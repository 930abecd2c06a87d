//! A copying collector (Cheney's).

use crate::code::{entry, known};
use crate::execute::Frame;
use crate::machine::Machine;
use crate::value::Value;

/// How often the machine collects.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Pace {
    Quick,
    /// Whenever what is live may have grown by half.
    Watchful,
}

impl Pace {
    /// In words, between two collections.
    pub fn least_room(self) -> usize {
        match self {
            // It fits in a processor's cache.
            Pace::Quick => 1 << 15,
            Pace::Watchful => 1 << 7,
        }
    }
}

struct Copier<'a> {
    old: &'a mut [Value],
    new: &'a mut Vec<Value>,
    arities: &'a [u32],
}

impl Machine<'_> {
    pub(crate) fn collect(&mut self) {
        let mut new = std::mem::take(&mut self.spare);
        new.clear();
        new.push(Value::number(0.0));
        let mut copier = Copier {
            old: &mut self.heap,
            new: &mut new,
            arities: &self.code.arities,
        };
        let current = Frame {
            position: self.position,
            base: self.base as u32,
            result: Frame::ORDERING,
        };
        let mut callee = self.base;
        for frame in self.frames.iter().chain([&current]).rev() {
            for register in self.liveness.at(&self.code, frame.position) {
                let slot = frame.base + register;
                if slot != frame.result {
                    self.stack[slot as usize] = copier.copy(self.stack[slot as usize]);
                }
            }
            if frame.result == Frame::UPDATE {
                self.stack[callee - 1] = copier.copy(self.stack[callee - 1]);
            }
            callee = frame.base as usize;
        }
        self.held
            .iter_mut()
            .for_each(|value| *value = copier.copy(*value));
        let mut scanned = 1;
        while let Some(&word) = copier.new.get(scanned) {
            copier.new[scanned] = copier.copy(word);
            scanned += 1;
        }
        self.spare = std::mem::replace(&mut self.heap, new);
        let work = self.heap.len() + self.base;
        let least = self.pace.least_room();
        let most = (self.limits.memory / size_of::<Value>() / 8).max(least);
        let room = match self.pace {
            Pace::Quick => 2 * work,
            Pace::Watchful => work / 2,
        };
        self.next_collection = self.heap.len() + room.clamp(least, most);
        self.peak = self
            .peak
            .max(size_of_val(self.heap.as_slice()) + self.stack_bytes());
    }
}

impl Copier<'_> {
    #[inline]
    fn copy(&mut self, mut value: Value) -> Value {
        const MOST_SHORT_CUTS: usize = 1000;
        for _ in 0..MOST_SHORT_CUTS {
            match value.is_thunk().then(|| self.short_cut(value)).flatten() {
                Some(known) => value = known,
                None => break,
            }
        }
        let address = value.address();
        if !(value.is_thunk() || value.is_function() || (value.is_data() && address != 0)) {
            return value;
        }
        let first = self.old[address];
        if first.is_moved() {
            return value.at(first.address());
        }
        let size = match value.is_data() {
            true => self.arities[value.index() as usize] as usize,
            false => {
                1 + if first.is_header() {
                    first.index() as usize
                } else {
                    0
                }
            }
        };
        let moved = self.new.len();
        self.new
            .extend(self.old[address..address + size].iter().copied());
        self.old[address] = Value::moved(moved);
        value.at(moved)
    }

    /// What a thunk is known to stand for. One that selects from a pair which has been built gives
    /// way to its half, or it would keep the other half alive (Wadler, 1987).
    fn short_cut(&self, thunk: Value) -> Option<Value> {
        let first = self.old[thunk.address()];
        if !first.is_header() {
            return Some(first).filter(|first| !first.is_moved());
        }
        let side = first
            .address()
            .checked_sub(entry::SELECT as usize)
            .filter(|side| *side < 2)?;
        let pair = Some(self.old[thunk.address() + 1].resolved(self.old))
            .filter(|pair| pair.is(known::PAIR))?;
        Some(self.old[pair.address() + side]).filter(|half| !half.is_moved())
    }
}

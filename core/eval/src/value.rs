//! One word for each value: a double, or a tag and a payload inside a NaN that no arithmetic makes.
//!
//! Every word of the heap is such a value too, so the collector needs no object boundaries.
//!
//! | Object | Words |
//! |---|---|
//! | cell | its fields; the constructor is in the pointer |
//! | function | a header, and the captured variables |
//! | thunk | the same, until its value is written over the header |

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Value(u64);

const CHAR: u64 = 0xFFF9 << 48;
const DATA: u64 = 0xFFFA << 48;
const FUNCTION: u64 = 0xFFFB << 48;
const MOVED: u64 = 0xFFFC << 48;
const HEADER: u64 = 0xFFFD << 48;
const THUNK: u64 = 0xFFFF << 48;
const TAG: u64 = 0xFFFF << 48;

const ADDRESS_BITS: u32 = 29;
const ADDRESS: u64 = (1 << ADDRESS_BITS) - 1;

/// The most words in the heap, and the most instructions.
pub(crate) const MAX_ADDRESS: usize = ADDRESS as usize;

/// The most constructors in a program, and the most variables in a closure.
pub(crate) const MAX_INDEX: u32 = (1 << (48 - ADDRESS_BITS)) - 1;

impl Value {
    pub const fn number(number: f64) -> Value {
        Value(number.to_bits())
    }

    pub const fn char(c: char) -> Value {
        Value(CHAR | c as u64)
    }

    /// A constructor without fields has the address zero.
    pub const fn data(constructor: u32, address: usize) -> Value {
        Value(DATA | (constructor as u64) << ADDRESS_BITS | address as u64)
    }

    pub const fn function(address: usize) -> Value {
        Value(FUNCTION | address as u64)
    }

    pub const fn thunk(address: usize) -> Value {
        Value(THUNK | address as u64)
    }

    pub const fn header(entry: u32, captures: u32) -> Value {
        Value(HEADER | (captures as u64) << ADDRESS_BITS | entry as u64)
    }

    /// What the collector leaves in place of the first word of an object.
    pub const fn moved(address: usize) -> Value {
        Value(MOVED | address as u64)
    }

    pub fn is_number(self) -> bool {
        self.0 < CHAR
    }

    pub fn is_data(self) -> bool {
        self.0 & TAG == DATA
    }

    pub fn is_function(self) -> bool {
        self.0 & TAG == FUNCTION
    }

    pub fn is_thunk(self) -> bool {
        self.0 >= THUNK
    }

    pub fn is_header(self) -> bool {
        self.0 & TAG == HEADER
    }

    pub fn is_moved(self) -> bool {
        self.0 & TAG == MOVED
    }

    pub fn is(self, constructor: u32) -> bool {
        self.0 >> ADDRESS_BITS == DATA >> ADDRESS_BITS | u64::from(constructor)
    }

    pub fn as_number(self) -> f64 {
        f64::from_bits(self.0)
    }

    pub fn as_char(self) -> Option<char> {
        char::from_u32(self.0 as u32).filter(|_| self.0 & TAG == CHAR)
    }

    /// The place of an object in the heap, or the entry of a header's code.
    pub fn address(self) -> usize {
        (self.0 & ADDRESS) as usize
    }

    /// The constructor of data, or the number of a header's captures.
    pub fn index(self) -> u32 {
        (self.0 >> ADDRESS_BITS) as u32 & MAX_INDEX
    }

    pub fn at(self, address: usize) -> Value {
        Value(self.0 & !ADDRESS | address as u64)
    }

    /// The value of a thunk that has one, and anything else as it is.
    pub fn resolved(self, heap: &[Value]) -> Value {
        match self.is_thunk() && !heap[self.address()].is_header() {
            true => heap[self.address()],
            false => self,
        }
    }
}

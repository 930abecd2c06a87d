//! The sizes past which text is refused. They bound the time and the stack of every later pass.

/// The most bytes in a file.
pub const MAX_FILE_BYTES: usize = 32 << 20;

/// The most tokens in an item. Each character of a string counts as one.
pub const MAX_ITEM_TOKENS: usize = 500_000;

/// The deepest that brackets, `if`, `let`, `where`, `lambda` and `mu` may nest. The elements of a
/// list and the operands of a chain of operators stand side by side, and do not count.
pub const MAX_NESTING: usize = 4_000;

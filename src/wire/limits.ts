/** Limits of the air format. Together they keep every frame, with its envelope, inside a 1,500-byte MTU. */
export const MAX_FRAME_BYTES = 1420;
/** What the larger of the two envelopes, the encrypted one, adds to a frame. */
export const ENCRYPTED_ENVELOPE_BYTES = 51;
export const CHUNK_BYTES = 1024;
export const MAX_ITEM_BYTES = 4 * 1024 * 1024 * 1024;
/** A larger item is stored as it arrives, takes its turn at a holder, and is kept by whoever fetches it. */
export const SMALL_ITEM_BYTES = 16 * CHUNK_BYTES;
/** The unit that is checked, stored and resumed from. */
export const CHUNKS_PER_BLOCK = 256;
export const BLOCK_BYTES = CHUNKS_PER_BLOCK * CHUNK_BYTES;
export const CHECK_BYTES = 16;
/** A piece is a chunk and a quarter, which is as much as fits beside a route of so many nodes. */
export const QUARTER_BYTES = CHUNK_BYTES / 4;
export const PIECE_BYTES = 5 * QUARTER_BYTES;
export const LONGEST_ROUTE_OF_A_PIECE = 17;
export const MAX_NAME_BYTES = 120;
export const MAX_HOPS = 32;
export const MAX_CHUNKS_PER_FETCH = 64;
/** Runs of chunks that a fetch may name after those, and the chunks in all. */
export const MAX_RUNS = 96;
export const MAX_CHUNKS_PER_ROUND = 4096;
export const MAX_INVITED = 32;
export const MAX_ONWARD_HOPS = 16;
/** A copy's reserve travels in so many parts of 1, and in two bytes. */
export const RESERVE_PARTS = 1000;
export const MAX_RESERVE_PARTS = 0xffff;
export const HASH_BYTES = 32;
/** The catalogue's tree of sums. */
export const BRANCHES = 16;
export const TREE_DEPTH = 3;
export const SUM_BYTES = 8;
export const MAX_ENTRIES_PER_FRAME = 64;
export const MAX_SUPERSEDED = 8;
export const MAX_PUBLISHERS_PER_ROLL = 64;

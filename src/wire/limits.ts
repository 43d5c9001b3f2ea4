/** Limits of the air format. Together they keep every frame, with its envelope, inside a 1,500-byte MTU. */
export const MAX_FRAME_BYTES = 1420;
export const CHUNK_BYTES = 1024;
export const MAX_ITEM_BYTES = 16 * 1024 * 1024;
export const MAX_NAME_BYTES = 120;
export const MAX_HOPS = 32;
export const MAX_CHUNKS_PER_FETCH = 64;
export const HASH_BYTES = 32;

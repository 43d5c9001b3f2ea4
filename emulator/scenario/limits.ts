/** Bounds on a scenario's text. They leave room for a position for each of the most nodes a scenario can have. */
export const MAX_FILE_BYTES = 16 * 1024 * 1024;
export const MAX_TOKENS = 2_000_000;
export const MAX_NESTING = 16;
/** Scalars, lists and sections, with aliases expanded. */
export const MAX_VALUES = 500_000;

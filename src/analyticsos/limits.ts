/** Limits on input. Each is far above what a plant sends, and low enough to fit in a 512 MB heap. */

export const MOST_RESPONSE_BYTES = 32 * 2 ** 20;
export const MOST_PAGES = 1000;
export const MOST_FILE_BYTES = 128 * 2 ** 20;
export const DEEPEST_NESTING = 64;
export const MOST_JSON_CONTAINERS = 1_000_000;
export const LONGEST_NAME = 500;
export const LONGEST_MESSAGE = 20_000;
/** The most characters that are stored of a rejected record, or of a manifest's unknown fields. */
export const LONGEST_KEPT_JSON = 16_000;
/** Past this many in one response, rejected records are counted rather than kept. */
export const MOST_REJECTIONS = 2000;

export const MAX_INPUT_BYTES = 16 * 1024 * 1024;
export const MAX_OUTPUT_LENGTH = 64 * 1024 * 1024;
export const MAX_HEAP_MEGABYTES = 512;

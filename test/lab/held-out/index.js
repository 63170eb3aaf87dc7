/** These measure the reader on unseen layouts. One that is studied to improve it belongs in ../layouts from then on. */
export const HELD_OUT = [];

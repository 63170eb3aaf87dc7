export { type Decoder, decoderFor, decodeText, displayText, encodingNamed, headerText } from './decode.js';
export { clip, fold, FOLDED_LENGTH, foldedKey } from './fold.js';

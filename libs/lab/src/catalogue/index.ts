export type { Coding, CodingQuery, Specimen } from './coding.js';
export { codingFor, codingOf } from './choice.js';
export { isKnownName, isSameTest } from './name-match.js';
export { isUnit, ucumOf } from './printed-unit.js';
export { searchCatalogue } from './search.js';
export { isOfBlood, specimenIn } from './specimen.js';
export { foldName } from './words.js';

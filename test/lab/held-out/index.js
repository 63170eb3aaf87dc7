import { AUSTRALIA } from './australia.js';
import { BRITAIN } from './britain.js';
import { FINLAND } from './finland.js';
import { INDIA } from './india.js';
import { MEXICO } from './mexico.js';
import { SPAIN } from './spain.js';
import { US_HOSPITAL } from './us-hospital.js';
import { US_LABORATORIES } from './us-laboratories.js';

/** These measure the reader on unseen layouts. One that is studied to improve it belongs in ../layouts from then on. */
export const HELD_OUT = [...US_LABORATORIES, US_HOSPITAL, BRITAIN, AUSTRALIA, INDIA, SPAIN, MEXICO, ...FINLAND];

import { isBackwards } from '../../engine/time/timestamp.js';
import { courseOf } from './dosage.js';
import { attribute, related } from './elements.js';
import { codeIn } from './tables.js';
import { periodIn } from './times.js';
import { warnAt } from './warnings.js';

/**
 * Many senders mark every entry `completed` because the prescribing is, so the course's dates decide between current
 * and past.
 * @param written The document's time.
 * @param isDose Whether the entry records doses that were given, which need no end to be over.
 */
export function medicationStatusOf(activity: unknown, written: string, isDose: boolean): string | undefined {
  const own = codeIn('medicationStatus', attribute(activity, 'statusCode.code'));
  if (own === 'entered-in-error') return own;
  const stated = codeIn('medicationStatus', attribute(related(activity, '33999-4'), 'value.code'));
  const status = stated ?? own;
  const course = courseOf(activity);
  const { start, end } = periodIn(course) ?? {};
  if (end && written && isBackwards(written, end)) {
    // An end that repeats the start is often only the day of the order.
    if (status === 'stopped' || (status === 'active' && end === start)) return status;
    if (status === 'active')
      warnAt(activity, 'is called active but ended before the document, and was mapped as ended');
    return own === 'stopped' ? own : 'completed';
  }
  if (stated ?? own !== 'completed') return status;
  if (end) return written && isBackwards(end, written) ? 'active' : status;
  const hasOtherEnd = attribute(course, 'high.value') ?? attribute(course, 'width.value');
  return attribute(course, 'low.value') && !hasOtherEnd && !isDose ? 'active' : status;
}

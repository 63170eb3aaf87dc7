import { useQuery } from '@tanstack/react-query';
import type { Schemas } from 'rai-api/client';
import type { ReactNode } from 'react';
import { Section } from '../parts/page';
import { Loaded } from '../parts/states';
import { collect, ItemTable } from '../parts/tables';
import { Tag } from '../parts/words';
import { useSession } from '../session/session';

type Assessment = Schemas['AssessmentDto'];
type Flag = Schemas['FlagDto'];

interface Raised {
  flag: Flag;
  assessment: Assessment;
  /** A later assessment left the flag's items unanswered. */
  isCarried: boolean;
}

/** A dash, a skip, and the MDS codes for "no response". */
const NO_ANSWERS = [undefined, '-', '^', '9', '99'];

function settles({ flags, answers, implied_answers }: Assessment, flag: Flag): boolean {
  if (flags.some(({ id }) => id === flag.id)) return true;
  return Object.keys(flag.answers).every((item) => !NO_ANSWERS.includes(answers[item] ?? implied_answers[item]));
}

/**
 * The flags of every draft, and of each instrument's last day of completed assessments. An urgent one stays until an
 * assessment of a later day has asked again. Urgent ones come first, and then the newest.
 */
function currentFlags(assessments: Assessment[]): Raised[] {
  const raised = assessments.flatMap((assessment) => {
    const later = assessments.filter(
      ({ status, reference_date }) =>
        assessment.status === 'completed' && status === 'completed' && reference_date > assessment.reference_date,
    );
    const isCarried = later.some(({ instrument }) => instrument === assessment.instrument);
    return assessment.flags
      .filter((flag) => (flag.urgent ? !later.some((one) => settles(one, flag)) : !isCarried))
      .map((flag) => ({ flag, assessment, isCarried }));
  });
  return raised.sort(
    (a, b) =>
      Number(b.flag.urgent) - Number(a.flag.urgent) ||
      b.assessment.reference_date.localeCompare(a.assessment.reference_date),
  );
}

export function Flags({ id }: { id: string }): ReactNode {
  const { api } = useSession();
  const query = useQuery({
    queryKey: ['assessments', id],
    async queryFn() {
      const all = await collect(api.all('/v2/resident/{id}/cases/assessment', { params: { path: { id } } }));
      return all.filter((one) => one.status !== 'withdrawn' && !one.superseded_by);
    },
  });
  return (
    <Section title="Flags">
      <Loaded query={query}>
        {(assessments) => (
          <ItemTable
            items={currentFlags(assessments)}
            empty={
              assessments.length > 0 ? 'The latest assessments raised no flag.' : 'The resident has no assessment.'
            }
            isAlarming={({ flag }) => flag.urgent}
            columns={{
              Flag: ({ flag: { title, urgent } }) => (
                <>
                  {title} <Tag code={urgent ? 'urgent' : null} />
                </>
              ),
              Assessment: ({ assessment: { reference_date, status }, isCarried }) => (
                <>
                  <span className="unbroken">{reference_date}</span> <Tag code={status === 'draft' ? status : null} />
                  {isCarried && <div>Not answered since</div>}
                </>
              ),
              'Raised by': ({ flag: { answers, scales }, assessment }) =>
                Object.entries({ ...answers, ...scales })
                  .map(([name, value]) => `${name} = ${value}${assessment.scales[name]?.partial ? ' (partial)' : ''}`)
                  .join(', '),
            }}
          />
        )}
      </Loaded>
    </Section>
  );
}

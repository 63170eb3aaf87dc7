import { Fragment, type ReactNode } from 'react';
import { Section } from '../parts/page';
import { PagedTable, usePages } from '../parts/tables';
import { Tag } from '../parts/words';
import { useSession } from '../session/session';
import type { Resident } from './finding';
import { type Concept, isCritical, type Observation, rangesOf, type Result, textOf, valueOf } from './observation';

interface Bundle {
  entry?: { resource: Observation }[];
  link: { relation: string; url: string }[];
}

/** An Observation has a row, and so has each of its components. */
interface Row {
  id: string;
  observation: Observation;
  result: Result;
}

const rowsOf = (observation: Observation): Row[] =>
  [observation, ...(observation.component ?? [])].map((result, index) => ({
    id: `${observation.id} ${index}`,
    observation,
    result,
  }));

function dayOf({ effectiveDateTime, effectiveInstant, effectivePeriod }: Observation): string | undefined {
  return (effectiveDateTime ?? effectiveInstant ?? effectivePeriod?.start ?? effectivePeriod?.end)?.slice(0, 10);
}

function Interpretation(flag: Concept): ReactNode {
  const name = flag.coding?.[0]?.code ?? textOf(flag);
  if (!isCritical(flag)) return <Tag code={name} />;
  return <Tag code="critical">{/crit|panic/i.test(name ?? '') ? name : `${name} critical`}</Tag>;
}

/** Numbers keep their digits, as 1.10 is more precise than 1.1. */
const parse = (text: string): Bundle =>
  JSON.parse(text, (_, value: unknown, context?: { source?: string }) =>
    typeof value === 'number' ? (context?.source ?? String(value)) : value,
  ) as Bundle;

export function LabResults({ id, gender, _links }: Resident): ReactNode {
  const { api } = useSession();
  const patient = /Patient\/[^/]+$/.exec(_links.fhir?.href ?? '')?.[0] ?? `Patient/${id}`;
  const query = usePages(['lab-results', id], async ({ cursor }) => {
    const first = {
      patient,
      category: 'laboratory',
      'status:not': 'entered-in-error,cancelled',
      _sort: '-date',
      _count: '20',
    };
    const { data = '' } = await api.raw.GET('/fhir/{type}', {
      params: { path: { type: 'Observation' } },
      querySerializer: () => cursor ?? new URLSearchParams(first).toString(),
      parseAs: 'text',
    });
    const { entry = [], link } = parse(data);
    return {
      items: entry.flatMap(({ resource }) => rowsOf(resource)),
      cursor: link.find(({ relation }) => relation === 'next')?.url.split('?')[1],
    };
  });
  return (
    <Section title="Lab results">
      <PagedTable
        query={query}
        empty="The resident has no lab results."
        isAlarming={({ result }) => result.interpretation?.some(isCritical) ?? false}
        columns={{
          Date: ({ observation }) => <span className="unbroken">{dayOf(observation)}</span>,
          Test: ({ observation, result }) =>
            [...new Set([observation, result].map(({ code }) => textOf(code)))].join(': '),
          Result: ({ observation, result }) => (
            <>
              {valueOf(result) ??
                (result === observation && observation.component ? '' : 'Not shown here: see the record')}
              {result.interpretation?.map((flag, index) => (
                <Fragment key={index}>
                  {' '}
                  <Interpretation {...flag} />
                </Fragment>
              ))}
            </>
          ),
          Range: ({ result }) => rangesOf(result, gender).map((range, index) => <div key={index}>{range}</div>),
          Notes: ({ observation, result }) =>
            result === observation &&
            observation.note?.map(({ text }, index) => (
              <div key={index} className="lines">
                {text}
              </div>
            )),
          Status: ({ observation }) => <Tag code={observation.status} />,
        }}
      />
    </Section>
  );
}

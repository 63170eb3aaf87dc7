import { Group, List, Text } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import type { Schemas } from 'rai-api/client';
import type { ReactNode } from 'react';
import { Section } from '../parts/page';
import { Empty, Loaded } from '../parts/states';
import { collect, ItemTable } from '../parts/tables';
import { Tag, wordsOf } from '../parts/words';
import { useSession } from '../session/session';

export function CarePlans({ id }: { id: string }): ReactNode {
  const { api } = useSession();
  const query = useQuery({
    queryKey: ['care-plans', id],
    queryFn: async () =>
      (await collect(api.all('/v2/resident/{id}/care-plans', { params: { path: { id } } }))).reverse(),
  });
  return (
    <Section title="Care plans">
      <Loaded query={query}>
        {(plans) =>
          plans.length === 0 ? (
            <Empty>The resident has no care plan.</Empty>
          ) : (
            plans.map((plan) => <Plan key={plan.id} {...plan} />)
          )
        }
      </Loaded>
    </Section>
  );
}

function Plan({ title, status, goals }: Schemas['CarePlanDto']): ReactNode {
  return (
    <details open={status === 'active'}>
      <summary>
        <Text span fw={600} size="sm">
          {title ?? 'Care plan'}
        </Text>{' '}
        <Tag code={status} />
      </summary>
      <ItemTable
        items={goals}
        empty="It has no goal."
        columns={{
          Goal: ({ description }) => description,
          Target: ({ target }) => target && `${target.scale} ${wordsOf(target.comparator ?? '')} ${target.value}`,
          Due: ({ due_date }) => due_date,
          Interventions: ({ interventions = [] }) => (
            <List size="sm">
              {interventions.map(({ description, status: state }, index) => (
                <List.Item key={index}>
                  {description} {state && `(${wordsOf(state)})`}
                </List.Item>
              ))}
            </List>
          ),
          Outcome: ({ evaluation }) =>
            evaluation ? (
              <Group gap="xs">
                <Tag code={evaluation.outcome} /> {evaluation.reference_date}
              </Group>
            ) : (
              'Not yet evaluated'
            ),
        }}
      />
    </details>
  );
}

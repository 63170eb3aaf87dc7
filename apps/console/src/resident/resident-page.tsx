import { Text } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { Facts, Page, Section, To } from '../parts/page';
import { Loaded } from '../parts/states';
import { ItemTable } from '../parts/tables';
import { nameOf, Tag } from '../parts/words';
import { useSession } from '../session/session';
import { Accesses } from './accesses';
import { Alerts } from './alerts';
import { CarePlans } from './care';
import { type Resident, useResident } from './finding';
import { Flags } from './flags';
import { LabResults } from './lab-results';
import { ScaleCharts } from './scale-charts';

const GENDERS: Record<number, string> = { 1: 'Male', 2: 'Female', 9: 'Not applicable' };

export default function ResidentPage({ params: { id } }: { params: { id: string } }): ReactNode {
  const { may } = useSession();
  const query = useResident(id);
  return (
    <Page title={query.data ? nameOf(query.data) || 'No name' : 'Resident'} tab="Resident">
      <Loaded query={query}>
        {(resident) =>
          resident.merged_into ? (
            <>
              <Text>
                This record has been merged into another, and holds nothing now.{' '}
                <To href={`/residents/${resident.merged_into}`}>Open the resident's record</To>
              </Text>
              {may('audit:read') && !resident.redacted && <Accesses id={id} />}
            </>
          ) : (
            <>
              {may('alert:read') && !resident.redacted && <Alerts id={id} />}
              <div className="halves">
                {resident.redacted ? <Former /> : <Details {...resident} />}
                {may('case:read') && <Cases id={id} />}
              </div>
              {may('assessment:read') && <Flags id={id} />}
              {may('assessment:read') && <ScaleCharts id={id} />}
              {may('care-plan:read') && <CarePlans id={id} />}
              {may('record:read') && !resident.redacted && <LabResults {...resident} />}
              {may('audit:read') && !resident.redacted && <Accesses id={id} />}
            </>
          )
        }
      </Loaded>
    </Page>
  );
}

function Former(): ReactNode {
  return (
    <Section title="Former resident">
      <Text>They have no open case in your organizations, so you see only their name and your own records.</Text>
    </Section>
  );
}

function Details({ birth_date, gender, nni, identifiers, deceased, deceased_date }: Resident): ReactNode {
  return (
    <Section title="Details" actions={deceased && <Tag code="deceased" />}>
      <Facts
        facts={{
          Born: birth_date ?? 'Not known',
          ...(deceased && { Died: deceased_date ?? 'Not known' }),
          Gender: GENDERS[gender] ?? 'Not known',
          'National identifier': nni,
          'Other identifiers': identifiers.map(({ value }) => value).join(', '),
        }}
      />
    </Section>
  );
}

function Cases({ id }: { id: string }): ReactNode {
  const { api } = useSession();
  const query = useQuery({
    queryKey: ['cases', id],
    queryFn: () => api.get('/v2/resident/{id}/cases', { params: { path: { id } } }),
  });
  return (
    <Section title="Cases">
      <Loaded query={query}>
        {({ cases }) => (
          <ItemTable
            items={cases}
            empty="The resident has no case."
            columns={{
              Organization: ({ organization_id }) => <Organization id={organization_id} />,
              From: ({ start_date }) => start_date,
              To: ({ end_date, end_reason, leaves }) => {
                const away = leaves.find((leave) => !leave.end_date);
                if (end_date) return end_reason ? `${end_date}, ${end_reason}` : end_date;
                return away ? `Open, on leave since ${away.start_date}` : 'Open';
              },
            }}
          />
        )}
      </Loaded>
    </Section>
  );
}

function Organization({ id }: { id: string }): ReactNode {
  const { api, may } = useSession();
  const { data, isLoading } = useQuery({
    queryKey: ['organization', id],
    queryFn: () => api.get('/v2/organization/{id}', { params: { path: { id } } }),
    enabled: may('organization:read'),
    staleTime: Infinity,
  });
  return data?.name ?? (isLoading ? '…' : 'One that you may not see');
}

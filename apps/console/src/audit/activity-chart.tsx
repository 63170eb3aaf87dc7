import { BarChart } from '@mantine/charts';
import { Text } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import type { Schemas } from 'rai-api/client';
import type { ReactNode } from 'react';
import { Section } from '../parts/page';
import { Empty, Loaded } from '../parts/states';
import { timeOf } from '../parts/words';
import { useSession } from '../session/session';
import type { Filtered } from './filter';

const TICK = new Intl.DateTimeFormat(undefined, { month: 'short', day: 'numeric', hour: '2-digit', minute: '2-digit' });
const SERIES = [
  { name: 'succeeded', label: 'Succeeded', color: 'blue.7' },
  { name: 'failed', label: 'Failed', color: 'yellow.6' },
  { name: 'denied', label: 'Refused', color: 'red.8' },
];

export function ActivityChart({ filter, change }: Filtered): ReactNode {
  const { api } = useSession();
  const query = useQuery({
    queryKey: ['activity', filter],
    queryFn: () => api.get('/v2/audit-events/activity', { params: { query: filter } }),
  });
  return (
    <Section title="Activity">
      <Loaded query={query}>{(activity) => <Chart activity={activity} change={change} />}</Loaded>
    </Section>
  );
}

function Chart({ activity, change }: { activity: Schemas['ActivityDto'] } & Pick<Filtered, 'change'>): ReactNode {
  const { buckets, from, to, interval_seconds, is_partial } = activity;
  const sum = (field: 'total' | 'denied' | 'alerts'): number => buckets.reduce((all, bucket) => all + bucket[field], 0);
  const span = `from ${timeOf(from)} to ${timeOf(to)}`;
  if (sum('total') === 0 && !is_partial) return <Empty>There are no events {span}.</Empty>;

  function zoom({ activeIndex }: { activeIndex: unknown }): void {
    const start = buckets[Number(activeIndex ?? NaN)]?.start;
    if (start) change({ from: start, to: new Date(Date.parse(start) + interval_seconds * 1000 - 1).toISOString() });
  }
  return (
    <>
      <Text size="sm" mb="xs">
        Events {span}: {sum('total').toLocaleString()}. Refused: {sum('denied').toLocaleString()}. With an alert:{' '}
        {sum('alerts').toLocaleString()}. Choose a bar to zoom in.
        {is_partial && <span className="doubt"> There are too many to count them all. Narrow the time.</span>}
      </Text>
      <BarChart
        aria-hidden
        h={160}
        type="stacked"
        dataKey="time"
        series={SERIES}
        withLegend
        data={buckets.map(({ start, total, denied, failed }) => ({
          time: TICK.format(new Date(start)),
          denied,
          failed,
          succeeded: total - denied - failed,
        }))}
        legendProps={{ verticalAlign: 'bottom', height: 40 }}
        xAxisProps={{ minTickGap: 60 }}
        yAxisProps={{ allowDecimals: false }}
        barChartProps={{ onClick: zoom, accessibilityLayer: false }}
      />
    </>
  );
}

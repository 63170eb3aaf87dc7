import { LineChart } from '@mantine/charts';
import { Group, Text, VisuallyHidden } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import type { Schemas } from 'rai-api/client';
import type { ReactNode } from 'react';
import { Section } from '../parts/page';
import { Empty, Loaded } from '../parts/states';
import { Tag } from '../parts/words';
import { useSession } from '../session/session';

const dayOf = (time: unknown): string => new Date(Number(time)).toISOString().slice(0, 10);

type Point = Schemas['PointDto'];

/** A partial score's band would be as misleading as its value. */
function scoreOf({ value, band, partial }: Point): string {
  if (value === null) return 'not scored';
  return partial ? `${value} (partial)` : band ? `${value} (${band})` : String(value);
}

export function ScaleCharts({ id }: { id: string }): ReactNode {
  const { api } = useSession();
  const query = useQuery({
    queryKey: ['scores', id],
    queryFn: () => api.get('/v2/resident/{id}/scales', { params: { path: { id } } }),
  });
  const definitions = useQuery({ queryKey: ['scales'], queryFn: () => api.get('/v2/scales'), staleTime: Infinity });
  return (
    <Section title="Scales over time">
      <Loaded query={query}>
        {({ scales }) => {
          const scored = Object.entries(scales).filter(([, { points }]) => points.some(({ value }) => value !== null));
          if (scored.length === 0) return <Empty>No completed assessment has a score.</Empty>;
          return (
            <div className="grid wide">
              {scored.map(([scale, series]) => (
                <Chart
                  key={scale}
                  title={definitions.data?.find((one) => one.id === scale)?.title ?? scale}
                  {...series}
                />
              ))}
            </div>
          );
        }}
      </Loaded>
    </Section>
  );
}

function Chart({ title, points, range, better }: Schemas['SeriesDto'] & { title: string }): ReactNode {
  const last = points.at(-1);
  return (
    <div role="group" aria-label={title}>
      <Text fw={600} size="sm" truncate title={title}>
        {title}
      </Text>
      <Group gap="xs" mb="xs" wrap="nowrap">
        <Text size="sm" truncate title={last && scoreOf(last)}>
          Latest: {last && scoreOf(last)}
        </Text>
        {last?.partial ? <Tag code="partial">items not assessed</Tag> : <Tag code={last?.trend} />}
      </Group>
      <LineChart
        aria-hidden
        h={130}
        data={points.map((point) => ({
          time: Date.parse(point.reference_date),
          [point.partial ? 'partial' : 'value']: point.value,
          words: scoreOf(point),
        }))}
        dataKey="time"
        series={[
          { name: 'value', label: better ? `Score (${better} is better)` : 'Score', color: 'blue.8' },
          { name: 'partial', label: 'Partial score', color: 'orange.9' },
        ]}
        // A partial score is a ring that no line reaches.
        lineProps={({ name }) =>
          name === 'partial' ? { strokeWidth: 0, dot: { r: 4, fill: 'white', stroke: '#d9480f', strokeWidth: 2 } } : {}
        }
        curveType="linear"
        connectNulls={false}
        lineChartProps={{ accessibilityLayer: false }}
        xAxisProps={{
          type: 'number',
          domain: ['dataMin', 'dataMax'],
          tickFormatter: dayOf,
          padding: { left: 10, right: 30 },
        }}
        yAxisProps={{ width: 30, allowDecimals: false, domain: better ? [range.min, range.max] : ['auto', 'auto'] }}
        tooltipProps={{
          content: ({ label, payload }) => (
            <Text size="sm" bg="white" px="xs">
              {label
                ? `${dayOf(label)}: ${(payload[0]?.payload as { words: string } | undefined)?.words ?? 'not scored'}`
                : ''}
            </Text>
          ),
        }}
      />
      <VisuallyHidden>{points.map((point) => `${point.reference_date}: ${scoreOf(point)}`).join('; ')}</VisuallyHidden>
    </div>
  );
}

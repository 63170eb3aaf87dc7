import { useQuery, useQueryClient, type UseQueryResult } from '@tanstack/react-query';
import { RaiError, type Schemas } from 'rai-api/client';
import { useSession } from '../session/session';

export type Report = Schemas['LabReportDto'];
export type Row = Schemas['RowDto'];

/** A change carries the version on the screen, so that nobody approves what they have not seen. */
interface Params {
  path: { id: string };
  header: { 'If-Match': string };
}

type Edit = (change: (params: Params) => Promise<Report>) => Promise<void>;

export function useReport(id: string): UseQueryResult<Report> {
  const { api } = useSession();
  return useQuery({
    queryKey: ['lab-report', id],
    queryFn: () => api.get('/v2/lab-report/{id}', { params: { path: { id } } }),
    refetchInterval: ({ state }) => (state.data?.status === 'processing' ? 1000 : false),
  });
}

export function useEdit({ id, version }: Report): Edit {
  const queries = useQueryClient();
  const queryKey = ['lab-report', id];
  return async (change) => {
    try {
      queries.setQueryData(queryKey, await change({ path: { id }, header: { 'If-Match': `"${version}"` } }));
      queries.removeQueries({ queryKey: ['lab-reports'] });
    } catch (error) {
      if (!(error instanceof RaiError && error.status === 412)) throw error;
      await queries.invalidateQueries({ queryKey });
      throw new Error('Someone else has changed this report. Close this, and look at it again.', { cause: error });
    }
  };
}

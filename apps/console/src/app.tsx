import { Group, Text } from '@mantine/core';
import { useIdle } from '@mantine/hooks';
import { Component, type ComponentType, lazy, type ReactNode, Suspense, useEffect } from 'react';
import { Link, Redirect, Route, Switch, useLocation } from 'wouter';
import { SmallButton } from './parts/buttons';
import { Page } from './parts/page';
import { Empty, Failure, Loading } from './parts/states';
import { useSession } from './session/session';

const IDLE_MILLISECONDS = 30 * 60_000;

interface Section {
  path: string;
  title: string;
  /** Any one of these scopes opens the section. */
  scopes: string[];
  Home: ComponentType;
  Part?: ComponentType<{ params: { id: string } }>;
}

const SECTIONS: Section[] = [
  { path: '/audit', title: 'Audit log', scopes: ['audit:read'], Home: lazy(() => import('./audit/audit-page')) },
  {
    path: '/residents',
    title: 'Residents',
    scopes: ['resident:read'],
    Home: lazy(() => import('./resident/search-page')),
    Part: lazy(() => import('./resident/resident-page')),
  },
  {
    path: '/lab',
    title: 'Lab review',
    scopes: ['lab-report:read'],
    Home: lazy(() => import('./lab/queue-page')),
    Part: lazy(() => import('./lab/review-page')),
  },
  {
    path: '/integrations',
    title: 'Integrations',
    scopes: ['client:read', 'job:read', 'webhook:read', 'hl7-message:read'],
    Home: lazy(() => import('./integrations/integrations-page')),
  },
];

export function App(): ReactNode {
  const { may, username, signOut } = useSession();
  const [location] = useLocation();
  const isIdle = useIdle(IDLE_MILLISECONDS, { initialState: false });
  useEffect(() => void (isIdle && signOut()), [isIdle, signOut]);
  const sections = SECTIONS.filter(({ scopes }) => scopes.some(may));
  const [first] = sections;

  return (
    <>
      <header className="bar">
        <Text fw={700}>RAI API</Text>
        <nav aria-label="Sections">
          {sections.map(({ path, title }) => (
            <Link key={path} href={path} aria-current={location.startsWith(path) ? 'page' : undefined}>
              {title}
            </Link>
          ))}
        </nav>
        <Group gap="xs" ml="auto">
          <Text size="sm">{username}</Text>
          <SmallButton onClick={() => void signOut()}>Sign out</SmallButton>
        </Group>
      </header>
      <main>
        <Boundary key={location}>
          <Suspense fallback={<Loading />}>
            <Switch>
              {sections.flatMap(({ path, Home, Part }) => [
                <Route key={path} path={path}>
                  <Home />
                </Route>,
                ...(Part ? [<Route key={`${path}/part`} path={`${path}/:id`} component={Part} />] : []),
              ])}
              {first && (
                <Route path="/">
                  <Redirect to={first.path} replace />
                </Route>
              )}
              <Route>
                <Page title="Nothing to show">
                  <Empty>There is no such page, or your roles do not open it.</Empty>
                </Page>
              </Route>
            </Switch>
          </Suspense>
        </Boundary>
      </main>
    </>
  );
}

/** After an upgrade, a page's script may be gone from the server. */
class Boundary extends Component<{ children: ReactNode }, { error?: Error }> {
  override state: { error?: Error } = {};

  static getDerivedStateFromError = (error: Error): { error: Error } => ({ error });

  override render(): ReactNode {
    const { error } = this.state;
    return error ? <Failure error={error} retry={() => window.location.reload()} /> : this.props.children;
  }
}

import { Anchor, Drawer, Group, Modal, Paper, Stack, Title } from '@mantine/core';
import { type ComponentProps, Fragment, type ReactNode, useEffect, useRef } from 'react';
import { Link } from 'wouter';

interface Headed {
  title: string;
  actions?: ReactNode;
  children: ReactNode;
}

/** @param tab Replaces a title that names a person, which must not reach the browser's history. */
export function Page({ title, tab = title, actions, children }: Headed & { tab?: string }): ReactNode {
  const heading = useRef<HTMLHeadingElement>(null);
  useEffect(() => {
    document.title = `${tab} · RAI API`;
    // Focusing the heading starts a keyboard or screen reader at the new page, unless a field has the focus.
    if (!heading.current?.closest('main')?.contains(document.activeElement)) heading.current?.focus();
  }, [tab]);
  return (
    <Stack>
      <Group justify="space-between">
        <Title size="h2" ref={heading} tabIndex={-1}>
          {title}
        </Title>
        <Group gap="xs">{actions}</Group>
      </Group>
      {children}
    </Stack>
  );
}

export function Section({ title, actions, children }: Headed): ReactNode {
  return (
    <Paper component="section" aria-label={title} withBorder p="md" miw={0}>
      <Group justify="space-between" mb="xs">
        <Title order={2} size="h5">
          {title}
        </Title>
        <Group gap="xs">{actions}</Group>
      </Group>
      {children}
    </Paper>
  );
}

interface DialogProps extends Headed {
  onClose: () => void;
  /** Opens the dialog at the right edge, leaving the page visible. */
  isAside?: boolean;
}

/** The dialog is open for as long as it is rendered, and then gives the focus back. */
export function Dialog({ isAside, ...props }: DialogProps): ReactNode {
  const opener = useRef(document.activeElement as HTMLElement | null);
  useEffect(() => () => opener.current?.focus(), []);
  // Locking the scroll adds an inline style.
  const common = {
    ...props,
    opened: true,
    withinPortal: false,
    lockScroll: false,
    returnFocus: false,
    closeButtonProps: { 'aria-label': 'Close' },
  };
  return isAside ? (
    <Drawer {...common} position="right" shadow="xl" overlayProps={{ backgroundOpacity: 0.05 }} />
  ) : (
    <Modal {...common} size="lg" />
  );
}

/** Facts with no value are left out. */
export function Facts({ facts }: { facts: Record<string, ReactNode> }): ReactNode {
  return (
    <dl>
      {Object.entries(facts).map(
        ([name, value]) =>
          (Boolean(value) || value === 0) && (
            <Fragment key={name}>
              <dt>{name}</dt>
              <dd>{value}</dd>
            </Fragment>
          ),
      )}
    </dl>
  );
}

export function To(props: { href: string; onClick?: () => void; children: ReactNode }): ReactNode {
  return <Anchor component={Link} inherit underline="always" {...props} />;
}

export function LinkButton(props: Pick<ComponentProps<'button'>, 'onClick' | 'className' | 'children'>): ReactNode {
  return <Anchor component="button" inherit underline="always" {...props} />;
}

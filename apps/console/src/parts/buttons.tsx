import { Button, type ButtonProps, type ElementProps } from '@mantine/core';
import type { ReactNode } from 'react';

export function SmallButton(props: ButtonProps & ElementProps<'button', keyof ButtonProps>): ReactNode {
  return <Button variant="default" size="xs" {...props} />;
}

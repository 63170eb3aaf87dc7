import { Text, TextInput } from '@mantine/core';
import { type ReactNode, useState } from 'react';
import { Page, Section, To } from '../parts/page';
import { Empty, Loaded } from '../parts/states';
import { ItemTable } from '../parts/tables';
import { nameOf, Tag } from '../parts/words';
import { MAX_FOUND, useResidentSearch } from './finding';

export default function SearchPage(): ReactNode {
  const [text, setText] = useState('');
  const found = useResidentSearch(text);
  return (
    <Page title="Residents">
      <TextInput
        label="Name, birth date or national identifier"
        placeholder="Such as a surname, or 1938-04-22"
        type="search"
        autoFocus
        autoComplete="off"
        maxLength={100}
        maw="30rem"
        value={text}
        onChange={({ target }) => setText(target.value)}
      />
      <Section title="Found">
        {text.trim().length < 2 ? (
          <Empty>Type at least two characters. Everyone who is shown gets an entry in the audit log.</Empty>
        ) : (
          <Loaded query={found}>
            {(residents) => (
              <>
                <ItemTable
                  items={residents}
                  empty="No resident whom you may see was found."
                  columns={{
                    Name: (one) => (
                      <>
                        <To href={`/residents/${one.id}`}>{nameOf(one) || 'No name'}</To>{' '}
                        <Tag code={one.deceased ? 'deceased' : null} />
                      </>
                    ),
                    Born: ({ birth_date }) => birth_date,
                    'National identifier': ({ nni }) => nni,
                  }}
                />
                {residents.length === MAX_FOUND && <Text size="sm">There may be more. Type more of the name.</Text>}
              </>
            )}
          </Loaded>
        )}
      </Section>
    </Page>
  );
}

import { Text } from '@mantine/core';
import { Fragment, type ReactElement } from 'react';
import { nameGroups } from '../format/names.js';

/** Each group is isolated, so that right-to-left text does not reorder its neighbours. */
export function PersonName({ name }: { name: string }): ReactElement {
  const [first, ...others] = nameGroups(name);
  if (first === undefined) {
    return (
      <Text span inherit c="dimmed" fs="italic">
        No name
      </Text>
    );
  }
  return (
    <>
      <bdi>{first}</bdi>
      {others.map((group, index) => (
        <Fragment key={index}>
          {' '}
          <Text component="bdi" inherit c="dimmed" fw={400} ml={4}>
            {group}
          </Text>
        </Fragment>
      ))}
    </>
  );
}

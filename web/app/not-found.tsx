import { Button, Text } from '@mantine/core';
import type { ReactElement } from 'react';
import { Entrance } from '../features/session/Entrance.js';

export default function NotFound(): ReactElement {
  return (
    <Entrance title="No such page">
      <Text>Nothing is at this address. Check the link, or start from the study list.</Text>
      <Button component="a" href="/" size="sm">
        Go to the studies
      </Button>
    </Entrance>
  );
}

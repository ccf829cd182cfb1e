import { Button, Group, Input, Stack, TextInput } from '@mantine/core';
import { IconPlus, IconX } from '@tabler/icons-react';
import type { ReactElement } from 'react';
import type { RuleInput } from '../../../server/contract/network.js';
import { IconButton } from '../../ui/IconButton.js';

type Conditions = RuleInput['attributes'];

interface AttributeConditionsProps {
  value: Conditions;
  onChange: (value: Conditions) => void;
}

export function AttributeConditions({ value, onChange }: AttributeConditionsProps): ReactElement {
  return (
    <Stack gap={6} align="stretch">
      {value.length > 0 && (
        <Input.Description fz={12}>
          A DICOM keyword or tag, and its value as in a query: * and ? are wildcards. All must match.
        </Input.Description>
      )}
      {value.map((condition, index) => {
        const input = (part: 'key' | 'value', label: string, example: string): ReactElement => (
          <TextInput
            aria-label={`${label} ${index + 1}`}
            placeholder={example}
            flex={1}
            autoComplete="off"
            autoFocus={part === 'key' && condition.key === ''}
            spellCheck={false}
            value={condition[part]}
            onChange={(event) => onChange(value.with(index, { ...condition, [part]: event.currentTarget.value }))}
          />
        );
        return (
          <Group key={index} gap={6} wrap="nowrap">
            {input('key', 'Attribute', 'StudyDescription')}
            {input('value', 'Value', '*cardiac*')}
            <IconButton
              icon={IconX}
              label="Remove this condition"
              onClick={() => onChange(value.toSpliced(index, 1))}
            />
          </Group>
        );
      })}
      <Button
        variant="subtle"
        size="compact-xs"
        mr="auto"
        leftSection={<IconPlus size={13} />}
        onClick={() => onChange([...value, { key: '', value: '' }])}
      >
        Match an attribute
      </Button>
    </Stack>
  );
}

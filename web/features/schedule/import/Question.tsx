import { Group, NativeSelect, Radio, TextInput } from '@mantine/core';
import type { ReactElement } from 'react';
import type { ImportQuestion } from '../../../../server/contract/schedule-import.js';

interface QuestionProps {
  question: ImportQuestion;
  answer: string | undefined;
  onAnswer: (answer: string | undefined) => void;
}

const MOST_RADIOS = 3;

/** No answer is chosen beforehand, since a wrong guess would schedule patients on the wrong day. */
export function Question({ question: { message, choices }, answer = '', onAnswer }: QuestionProps): ReactElement {
  if (choices.length === 0) {
    return (
      <TextInput
        type="date"
        label={message}
        max="9999-12-31"
        styles={{ wrapper: { width: 150 } }}
        defaultValue={answer}
        onChange={(event) => onAnswer(/^[1-9]/.test(event.currentTarget.value) ? event.currentTarget.value : undefined)}
      />
    );
  }
  if (choices.length > MOST_RADIOS) {
    return (
      <NativeSelect
        label={message}
        styles={{ wrapper: { width: 380 } }}
        data={[{ value: '', label: 'Choose…' }, ...choices]}
        value={answer}
        onChange={(event) => onAnswer(event.currentTarget.value || undefined)}
      />
    );
  }
  return (
    <Radio.Group label={message} value={answer} onChange={onAnswer}>
      <Group mt={4}>
        {choices.map(({ value, label }) => (
          <Radio key={value} value={value} label={label} />
        ))}
      </Group>
    </Radio.Group>
  );
}

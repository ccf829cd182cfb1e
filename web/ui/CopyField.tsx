import { Button, Code, Group } from '@mantine/core';
import { IconCheck, IconCopy } from '@tabler/icons-react';
import { useRef, useState, type ReactElement } from 'react';
import { notifyError } from './notify.js';

export function CopyField({ value }: { value: string }): ReactElement {
  const code = useRef<HTMLElement>(null);
  const [copied, setCopied] = useState(false);

  async function copy(): Promise<void> {
    try {
      await navigator.clipboard.writeText(value);
    } catch {
      // The Clipboard API exists only on HTTPS and localhost, and departments often use plain HTTP.
      if (code.current) getSelection()?.selectAllChildren(code.current);
      if (!document.execCommand('copy'))
        return notifyError('The browser refused to copy. Copy the selected text yourself.');
    }
    setCopied(true);
  }

  return (
    <Group gap="xs" wrap="nowrap" w="100%">
      <Code ref={code} flex={1} px="xs" py={6} ta="left" style={{ overflowWrap: 'anywhere', userSelect: 'all' }}>
        {value}
      </Code>
      <Button
        variant="default"
        flex="none"
        data-autofocus
        leftSection={copied ? <IconCheck size={14} /> : <IconCopy size={14} />}
        onClick={() => void copy()}
        onBlur={() => setCopied(false)}
      >
        {copied ? 'Copied' : 'Copy'}
      </Button>
    </Group>
  );
}

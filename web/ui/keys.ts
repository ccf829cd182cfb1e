/** Whether a key press is free to be a shortcut of the page. Shift is allowed, since many layouts need it for `/`. */
export function isPageKey(event: KeyboardEvent): boolean {
  if (event.defaultPrevented || event.ctrlKey || event.metaKey || event.altKey) return false;
  return !(
    event.target instanceof Element && event.target.closest('input, select, textarea, [role=dialog], [role=menu]')
  );
}

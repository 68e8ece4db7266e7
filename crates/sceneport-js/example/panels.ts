/** The content of the side panel. All that comes from a file goes in as text nodes. */

import type { ReportEntry } from 'sceneport';

import type { ModelElement } from './elements.js';

function tag(name: keyof HTMLElementTagNameMap, ...content: (Node | string)[]): HTMLElement {
  const element = document.createElement(name);
  element.append(...content);
  return element;
}

function table(caption: string, rows: [string, string][]): HTMLElement {
  const body = tag('tbody');
  for (const [name, value] of rows) body.append(tag('tr', tag('th', name), tag('td', value)));
  return tag('table', ...(caption ? [tag('caption', caption)] : []), body);
}

function shown(value: unknown): string {
  // Ten digits leave out the rounding of the program that wrote it.
  if (typeof value === 'number') return String(Number.isInteger(value) ? value : Number(value.toPrecision(10)));
  return Array.isArray(value) ? value.map(shown).join(', ') : String(value ?? '');
}

export function describeElement(element: ModelElement | undefined): HTMLElement[] {
  if (!element) return [tag('p', 'Click an element for its properties. Drag to turn, and scroll to zoom.')];
  const { name, category, guid, properties, units } = element;
  const identity = Object.entries({ Name: name || '(none)', Category: category, GUID: guid }).filter(([, text]) => text);
  const groups = Object.entries(properties).map(([group, values]) => {
    const unitOf = new Map(Object.entries(units[group] ?? {}));
    const rows = Object.entries(values).map(([key, value]): [string, string] => [key, `${shown(value)} ${unitOf.get(key) ?? ''}`.trim()]);
    return table(group || 'Attributes', rows);
  });
  return [table('', identity), ...(groups.length > 0 ? groups : [tag('p', 'It has no properties.')])];
}

export function describeReport(entries: ReportEntry[]): HTMLElement[] {
  if (entries.length === 0) return [tag('p', 'Nothing was dropped, approximated or repaired.')];
  return entries.map(({ kind, message, count, places, code }) => {
    const summary = tag('summary', tag('b', kind), `: ${message}`, count > 1 ? ` (${count.toLocaleString('en')} times)` : '');
    const details = tag('details', summary, tag('code', code), tag('ul', ...places.map((place) => tag('li', place))));
    details.className = kind;
    return details;
  });
}

-- A user's regular expression, to match a whole text. Python's spellings become PostgreSQL's, in
-- which \b is a backspace.
create or replace function dasy_store.whole_pattern(written text)
returns text
language sql
immutable
parallel safe
as $$
    select '^(?:' || replace(regexp_replace(regexp_replace(regexp_replace(regexp_replace(
        -- An escaped backslash is set aside, so that it escapes nothing after it.
        replace(written, '\\', chr(1)),
        '\\b', '\\y', 'g'),
        '\\B', '\\Y', 'g'),
        '(?<!\\)\{,(?=[0-9]+\})', '{0,', 'g'),
        '^\(\?i\)|(?<=(?<!\\)\()\?P<\w+>', '', 'g'),
        chr(1), '\\') || ')$';
$$;

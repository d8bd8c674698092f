create or replace view dasy.findings as
select
    (select max(runs.run_id) from dasy_store.runs) as run_id,
    findings.kind,
    findings.row_count,
    findings.population,
    findings.message,
    findings.remedy,
    findings.examples
from dasy_store.findings
where findings.valid_to is null;

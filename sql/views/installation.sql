create or replace view dasy.installation as
select
    version,
    digest
from dasy_store.installation;

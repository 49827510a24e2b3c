# The NDSA Levels of Digital Preservation, version 2.0, by functional area and in our own words.
# how: what the hub does towards it. need: a condition on the configuration, as app/preservation/policy/ndsa.py names it.
# practice: what only the site can confirm. An id is stored with that confirmation, so it never changes.

Storage:
  - id: two-copies
    level: 1
    text: Two whole copies, kept apart
    need: one-replica
    practice: A replica is in another place than the vault.
  - id: media-listed
    level: 1
    text: A list of all storage media
    practice: All media that hold content are written down.
  - id: stable-storage
    level: 1
    text: Stable storage
    practice: The vault and the replicas are on managed, lasting storage.
  - id: three-copies
    level: 2
    text: Three whole copies, one in another region
    need: two-replicas
    practice: A replica is in another region.
  - id: media-described
    level: 2
    text: What the storage depends on is known
    practice: It is written down what each storage needs to work.
  - id: other-threat
    level: 3
    text: A copy under another threat of disaster
    need: one-replica
    practice: A replica lies where other disasters threaten.
  - id: other-medium
    level: 3
    text: A copy on another kind of medium
    need: two-media
    practice: The copies are really on different kinds of media.
  - id: media-watched
    level: 3
    text: The ageing of storage is followed
    practice: Someone follows when each storage becomes obsolete.
  - id: three-threats
    level: 4
    text: Three copies, each under its own threat
    need: two-replicas
    practice: No one disaster threatens two of three copies.
  - id: diverse-storage
    level: 4
    text: No single point of failure in storage
    need: two-replicas
    practice: The copies share no supplier, system or account.
  - id: media-renewed
    level: 4
    text: Obsolete storage is replaced by plan
    practice: A plan for replacing storage exists and is followed.

Integrity:
  - id: given-checksums
    level: 1
    text: Checksums that come with content are verified
    how: A deposit that fails one is refused.
  - id: own-checksums
    level: 1
    text: Checksums are made where there are none
    how: The vault takes SHA-512 and SHA-256.
  - id: virus-check
    level: 1
    text: All content is checked for viruses
    how: A finding is kept out of the vault.
    need: scanner
  - id: verified-copying
    level: 2
    text: Content is verified when it is copied
    how: Replicas, restores and downloads are verified.
  - id: write-blockers
    level: 2
    text: Original media are write-protected
    practice: Original media are read through write-blockers, or none are taken.
  - id: checksums-apart
    level: 2
    text: The checksums have a copy elsewhere
    how: Each replica holds the inventories.
    need: one-replica
  - id: regular-audits
    level: 3
    text: Content is verified at fixed intervals
    how: Audits run on a schedule.
    need: schedule
  - id: audits-recorded
    level: 3
    text: Checks and their outcomes are recorded
    how: Each object's page and PREMIS have them.
  - id: audit-on-demand
    level: 3
    text: An audit can be had on demand
    how: A steward starts one on the page Fixity.
  - id: checks-on-events
    level: 4
    text: Content is verified when something happens
    how: Damage met in a read starts a check.
  - id: repair
    level: 4
    text: Damaged content is replaced
    how: A good copy replaces it.
    need: one-replica

Control:
  - id: agents-decided
    level: 1
    text: It is decided who may read, change and delete
    how: Roles and grants hold in the hub.
    practice: It is decided who may reach the storage itself.
  - id: agents-recorded
    level: 2
    text: Those rights are written down and applied
    how: Roles and grants hold in the hub.
    practice: The rights on the storage itself are written down and applied.
  - id: logs
    level: 3
    text: A log says who did what to content
    how: The audit log does.
  - id: logs-reviewed
    level: 4
    text: The log is reviewed regularly
    practice: Someone reviews the audit log at fixed intervals.

Metadata:
  - id: inventory
    level: 1
    text: An inventory of content and its places
    how: The database and each object's OCFL inventory are that.
  - id: inventory-apart
    level: 1
    text: The inventory has a copy elsewhere
    how: It can be rebuilt from a replica.
    need: one-replica
  - id: enough-metadata
    level: 2
    text: Enough metadata to know what the content is
    how: Each version holds its description, sizes and formats.
  - id: standards-chosen
    level: 3
    text: Metadata standards are chosen
    how: They are DataCite and PREMIS 3.
  - id: gaps-filled
    level: 3
    text: Gaps in the metadata are found and filled
    practice: Stewards fill the gaps in archived descriptions.
  - id: actions-recorded
    level: 4
    text: Preservation actions are recorded with their time
    how: They are PREMIS events.
  - id: standards-applied
    level: 4
    text: The chosen standards are applied
    how: Each new version holds PREMIS, and the bot's bags DataCite.

Content:
  - id: formats-recorded
    level: 1
    text: Formats are recorded, with how and when they were found
    how: PREMIS has both.
    need: identified
  - id: formats-verified
    level: 2
    text: Formats are verified
    how: The hub identifies, but does not validate.
    practice: Files are validated against their formats.
  - id: depositors-advised
    level: 2
    text: Depositors are led to lasting formats
    how: They see what is outside the preferred formats.
    need: preferred-formats
  - id: formats-watched
    level: 3
    text: The ageing of formats is followed
    how: The report of formats shows what is held.
    practice: Someone follows which held formats become obsolete.
  - id: migration
    level: 4
    text: Content is migrated or emulated to stay usable
    practice: Files in obsolete formats are converted or emulated.

-- The owner who made the invitation that a member accepted, until another owner confirms the member. It has no foreign
-- key, since it matters most once that owner is gone.
ALTER TABLE memberships ADD COLUMN inviting_owner_id INTEGER;

-- The instance administrator who knows a key's secret. It is 0 once they are none, and has no foreign key.
ALTER TABLE api_keys ADD COLUMN administrator_id INTEGER;

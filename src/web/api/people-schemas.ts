import { Type } from 'typebox';
import { Role, Time } from './schemas.js';

const email = Type.String();

export const Account = Type.Object({ id: Type.String(), email }, { title: 'Account' });

export const Member = Type.Object({ ...Account.properties, role: Role }, { title: 'Member' });

const invitation = { id: Type.String(), email, expiresAt: Time };

export const Invitation = Type.Object(
  {
    ...invitation,
    mailError: Type.Optional(
      Type.String({ description: 'Why its mail has not been delivered, if that has been tried.' }),
    ),
  },
  { title: 'Invitation' },
);

export const Received = Type.Object(
  {
    ...invitation,
    host: Type.String(),
    invitedBy: Type.String({ description: "The address of the site's owner." }),
  },
  { title: 'ReceivedInvitation' },
);

export const Address = Type.Object({ email }, { additionalProperties: false });

export const MailedToken = Type.Object(
  { token: Type.String({ description: 'The "token" in the link that was mailed to the new address.' }) },
  { additionalProperties: false },
);

export const MemberPath = Type.Object({ id: Type.String(), member: Type.String() });
export const InvitationPath = Type.Object({ invitation: Type.String() });
export const SiteInvitationPath = Type.Object({ id: Type.String(), ...InvitationPath.properties });

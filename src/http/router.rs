//! Every route and its guard, on one page.

use super::api::*;
use super::call::Call;
use super::error::Dialect;
use super::route::Routes;
use super::{broker, compat, oauth, openapi, posted_callback, scim, sign_in};
use crate::access::capability::Capability::{GetSandboxTokens, Loosen};
use crate::access::policy::{AGENT, PLATFORM, SOMEONE, read, write, write_as_viewer};
use crate::domain::error::Result;
use crate::domain::permission::Surface::{Agents, Audit, Profile, Secrets, Sessions, Settings, Users};

pub fn table() -> &'static Routes {
    thread_local! {
        static TABLE: &'static Routes = Box::leak(Box::new(routes()));
    }
    TABLE.with(|table| *table)
}

async fn describe_routes(_: &Call<'_>) -> Result<openapi::Document> {
    openapi::of(table())
}

#[rustfmt::skip]
fn routes() -> Routes {
    let mut r = Routes::new();

    r.section("Service", Dialect::Native);
    r.open("GET /health", health::get, "Check that the settings are good").quietly();
    r.open("GET /openapi.json", describe_routes, "Describe every route");
    r.self_guarded("ANY /api/authorize", authorize::check, "Ask whether the caller may do something (any method)").quietly();
    r.self_guarded("POST /api/authorize/batch", checks::ask_many, "Ask up to 100 questions about the caller").quietly();
    r.self_guarded("POST /api/leases", checks::renew_lease, "Renew a guard's lease, with a guard key").quietly();

    r.section("Signing in", Dialect::Native);
    r.open("GET /auth/providers", setup::providers, "List the providers");
    r.open("GET /auth/config", setup::config, "Read what a sign-in page needs");
    r.open("POST /auth/setup", setup::set_up, "Make the first owner");
    r.open("GET /auth/{provider}", sign_in::start, "Start a sign-in");
    r.open("GET /auth/{provider}/callback", sign_in::callback, "Come back from a provider");
    r.open("POST /auth/{provider}/callback", posted_callback::pass_on, "Come back from a provider that posts a form");
    r.open("POST /auth/exchange", login_session::exchange, "Redeem a one-time code");
    r.open("POST /auth/password/sign-up", password::sign_up, "Sign up with a password");
    r.open("POST /auth/password/sign-in", password::sign_in, "Sign in with a password");
    r.open("POST /auth/password/reset", password::reset, "Redeem a reset link").may_revoke();
    r.open("POST /auth/password/forgot", mail::forgot_password, "Ask for a reset link by mail");
    r.open("POST /auth/email/code", mail::request_code, "Ask for a sign-in code by mail");
    r.open("POST /auth/email/sign-in", mail::sign_in, "Sign in with a mailed code");
    r.open("POST /auth/email/prove", mail::prove, "Redeem the link that proves an address");
    r.open("POST /auth/mfa", second_factor::finish_sign_in, "Finish a sign-in with a code");
    r.open("POST /auth/passkey/options", passkey::request_options, "Start a passkey sign-in");
    r.open("POST /auth/passkey/sign-in", passkey::sign_in, "Sign in with a passkey");
    r.open("GET /.well-known/webauthn", passkey::related_origins, "List the origins that may use passkeys");
    r.open("GET /.well-known/assetlinks.json", passkey::android_apps, "List the Android apps that may use passkeys");
    r.open("GET /.well-known/apple-app-site-association", passkey::apple_apps, "List the Apple apps that may use passkeys");
    r.open("GET /auth/access-requests/{id}", access_request::status, "See whether a request is approved");
    r.open("GET /invites/{code}", invite::look_up, "Check an invite code");
    r.self_guarded("POST /auth/refresh", login_session::refresh, "Replace a login session's token");
    r.guarded("POST /api/auth/logout", SOMEONE.before_enrollment(), login_session::sign_out, "Sign out").may_revoke();

    r.section("Your account", Dialect::Native);
    r.guarded("GET /api/auth/me", read(Profile).before_enrollment(), profile::get, "Read your profile").reads_profile();
    r.guarded("PATCH /api/auth/me", write(Profile), profile::update, "Change your profile");
    r.guarded("POST /api/auth/me/email", write(Profile).login_session(), mail::request_proof, "Prove your address, or change it, by a mailed link");
    r.guarded("GET /api/auth/sessions", read(Profile), login_session::list, "List your login sessions");
    r.guarded("DELETE /api/auth/sessions/{id}", write(Profile), login_session::end, "End a login session");
    r.guarded("PUT /api/auth/me/password", write(Profile).recent_sign_in(), password::change, "Set your password");
    r.guarded("POST /api/auth/me/identities/{provider}", write(Profile).recent_sign_in(), profile::link, "Start linking a provider");
    r.guarded("DELETE /api/auth/me/identities/{provider}", write(Profile).recent_sign_in(), profile::unlink, "Unlink a provider");
    r.guarded("GET /api/auth/me/credentials", read(Profile), secret::user_secrets, "List your stored credentials");
    r.guarded("PUT /api/auth/me/credentials/{provider}", write(Profile).makes_credential(), secret::set_user_secret, "Store a credential");
    r.guarded("DELETE /api/auth/me/credentials/{provider}", write(Profile).makes_credential(), secret::delete_user_secret, "Remove a credential");
    r.guarded("GET /api/api-keys", read(Profile), api_key::list, "List your API keys");
    r.guarded("POST /api/api-keys", write(Profile).login_session(), api_key::create, "Make an API key");
    r.guarded("DELETE /api/api-keys/{id}", write(Profile), api_key::revoke, "Revoke an API key");
    r.guarded("POST /api/invites/{code}/accept", write(Profile).login_session(), invite::accept, "Accept an invite");
    r.guarded("GET /api/permissions", read(Profile), org::matrix, "List the surfaces that scopes can name");

    r.section("Second factors", Dialect::Native);
    let enrolling = write(Profile).recent_sign_in().before_enrollment();
    r.guarded("GET /api/auth/me/second-factors", read(Profile).before_enrollment(), second_factor::summary, "See what you have enrolled");
    r.guarded("GET /api/auth/me/passkeys", read(Profile).before_enrollment(), passkey::list, "List your passkeys");
    r.guarded("POST /api/auth/me/passkeys/options", enrolling, passkey::creation_options, "Start adding a passkey");
    r.guarded("POST /api/auth/me/passkeys", enrolling, passkey::add, "Add a passkey");
    r.guarded("PATCH /api/auth/me/passkeys/{id}", write(Profile).login_session(), passkey::rename, "Rename a passkey");
    r.guarded("DELETE /api/auth/me/passkeys/{id}", write(Profile).recent_sign_in(), passkey::remove, "Remove a passkey");
    r.guarded("POST /api/auth/me/totp", enrolling, second_factor::start_totp, "Start adding an authenticator app");
    r.guarded("POST /api/auth/me/totp/confirm", enrolling, second_factor::confirm_totp, "Finish with its first code");
    r.guarded("DELETE /api/auth/me/totp", write(Profile).recent_sign_in(), second_factor::remove_totp, "Remove the authenticator app");
    r.guarded("POST /api/auth/me/recovery-codes", write(Profile).recent_sign_in(), second_factor::replace_codes, "Replace your recovery codes");
    r.guarded("DELETE /api/admin/users/{id}/second-factors", write(Users).recent_sign_in(), second_factor::clear, "Clear a user's second factors");

    r.section("Devices and delegation", Dialect::Native);
    r.guarded("GET /api/device/{userCode}", read(Profile).login_session(), device::look_up, "See what a device asks for");
    r.guarded("POST /api/device/{userCode}/approve", write(Profile).recent_sign_in(), device::approve, "Approve a device");
    r.guarded("POST /api/device/{userCode}/deny", write(Profile).login_session(), device::deny, "Deny a device");
    r.guarded("GET /api/delegations", read(Profile), delegation::list, "List the agents that may act for you");
    r.guarded("POST /api/delegations", write(Profile).recent_sign_in(), delegation::grant, "Let an agent act for you");
    r.guarded("DELETE /api/delegations/{id}", write(Profile), delegation::withdraw, "Withdraw a delegation");
    r.guarded("GET /api/agent/delegations", AGENT, delegation::list, "List the delegations that the calling agent holds");

    r.section("JWTs for other services", Dialect::Native);
    r.guarded("POST /api/auth/jwt", SOMEONE.makes_credential(), service_token::issue, "Get a 5-minute JWT");
    r.open("GET /.well-known/jwks.json", service_token::public_keys, "Read the keys that verify them");
    r.guarded("GET /api/admin/signing-keys", read(Secrets), service_token::signing_keys, "List the signing keys");
    r.guarded("POST /api/admin/signing-keys/rotate", write(Secrets), service_token::rotate, "Rotate the signing key");

    // On these routes the credential is in the request itself: a client's secret, a code, or a token.
    r.section("OAuth", Dialect::OAuth);
    r.open("GET /.well-known/oauth-authorization-server", oauth::discovery::oauth, "Read the server's metadata (RFC 8414)").for_any_origin();
    r.open("GET /.well-known/openid-configuration", oauth::discovery::openid, "Read the OpenID provider's metadata").for_any_origin();
    r.open("POST /oauth/register", oauth::registration::register, "Register a client (RFC 7591)").for_any_origin();
    r.open("GET /oauth/authorize", oauth::authorize::by_query, "Ask a person for access");
    r.open("POST /oauth/authorize", oauth::authorize::by_form, "Ask a person for access");
    r.open("POST /oauth/device_authorization", oauth::token::authorize_device, "Start a device sign-in (RFC 8628)");
    r.open("POST /oauth/token", oauth::token::issue, "Get tokens, by any of the grants").for_any_origin();
    r.open("POST /oauth/revoke", oauth::introspection::revoke, "Revoke a token (RFC 7009)").may_revoke().for_any_origin();
    r.self_guarded("POST /oauth/introspect", oauth::introspection::introspect, "Describe a token (RFC 7662)");
    r.open("GET /oauth/jwks.json", oauth::openid::public_keys, "Read the keys that verify ID tokens").for_any_origin();
    r.self_guarded("GET /oauth/userinfo", oauth::openid::user_info, "Read the user of an access token").for_any_origin();
    r.self_guarded("POST /oauth/userinfo", oauth::openid::user_info_by_form, "Read the user of an access token").for_any_origin();
    r.open("GET /oauth/logout", oauth::openid::log_out, "Sign out at an app's request").may_revoke();
    r.open("POST /oauth/logout", oauth::openid::log_out_by_form, "Sign out at an app's request").may_revoke();
    r.open("GET /oauth/logout/return", oauth::openid::return_to_app, "Go back to the app that asked for a sign-out");

    r.section("Connected apps", Dialect::Native);
    r.guarded("GET /api/oauth/requests/{id}", read(Profile).login_session(), consent::look_up, "See what an app asks for");
    r.guarded("POST /api/oauth/requests/{id}/approve", write(Profile).login_session(), consent::approve, "Approve an app's request");
    r.guarded("POST /api/oauth/requests/{id}/deny", write(Profile).login_session(), consent::deny, "Deny an app's request");
    r.guarded("GET /api/connected-apps", read(Profile), consent::own_apps, "List your connected apps");
    r.guarded("DELETE /api/connected-apps/{id}", write(Profile), consent::end_own_app, "Disconnect one of your apps");
    r.guarded("GET /api/admin/connected-apps", read(Users), consent::everyones_apps, "List everyone's connected apps");
    r.guarded("DELETE /api/admin/connected-apps/{id}", write(Users), consent::end_anyones_app, "Disconnect someone's app");

    r.section("Resources and clients", Dialect::Native);
    let letting_in = write(Settings).needs(Loosen);
    r.guarded("GET /api/admin/resources", read(Settings), app_admin::resources, "List MCP servers and APIs");
    r.guarded("POST /api/admin/resources", letting_in, app_admin::create_resource, "Register an MCP server or an API");
    r.guarded("PATCH /api/admin/resources/{id}", letting_in, app_admin::update_resource, "Change a resource");
    r.guarded("DELETE /api/admin/resources/{id}", write(Settings), app_admin::delete_resource, "Remove a resource, and end its tokens");
    r.guarded("GET /api/admin/clients", read(Settings), app_admin::clients, "List OAuth clients");
    r.guarded("POST /api/admin/clients", write(Settings).makes_credential(), app_admin::create_client, "Register a client");
    r.guarded("PATCH /api/admin/clients/{id}", write(Settings).makes_credential(), app_admin::update_client, "Change a client");
    r.guarded("POST /api/admin/clients/{id}/secret", write(Settings).makes_credential(), app_admin::replace_client_secret, "Replace a client's secret");
    r.guarded("DELETE /api/admin/clients/{id}", write(Settings), app_admin::delete_client, "Remove a client, and end its tokens");
    r.guarded("GET /api/admin/client-policy", read(Settings), app_admin::client_policy, "See which clients may register themselves");
    r.guarded("PUT /api/admin/client-policy", letting_in, app_admin::set_client_policy, "Change which clients may register themselves");

    r.section("Forward auth", Dialect::Native);
    r.self_guarded("ANY /api/forward-auth", forward_auth::check, "Ask about a site's visitor, as its proxy (any method)").quietly();
    r.guarded("POST /api/sites/enter", write(Profile).login_session(), consent::enter_site, "Go back to a site, signed in");
    r.guarded("GET /api/admin/sites", read(Settings), app_admin::sites, "List the sites behind proxies");
    r.guarded("POST /api/admin/sites", write(Settings).makes_credential(), app_admin::create_site, "Add a site");
    r.guarded("PATCH /api/admin/sites/{id}", letting_in, app_admin::update_site, "Change a site");
    r.guarded("DELETE /api/admin/sites/{id}", write(Settings), app_admin::delete_site, "Remove a site, and end its cookies");

    r.section("The org", Dialect::Native);
    r.guarded("GET /api/admin", read(Settings), org::get, "Read the org's settings");
    r.guarded("PUT /api/admin", write(Settings), org::update, "Change the org's settings");
    r.guarded("GET /api/admin/overview", read(Settings), org::overview, "Read counts, sign-ins and warnings");
    r.guarded("GET /api/admin/diagnostics", read(Settings), diagnostics::run, "Try what Keyward assumes of Cloudflare");
    r.guarded("GET /api/admin/diagnostics/shared-read", read(Settings), diagnostics::share_read, "Try a read that is shared between requests");
    r.guarded("GET /api/admin/permissions", read(Settings), org::matrix, "Read the permission matrix");
    r.guarded("PUT /api/admin/permissions/{surface}", write(Settings), org::set_surface, "Add or change a surface");
    r.guarded("DELETE /api/admin/permissions/{surface}", write(Settings), org::delete_surface, "Remove a surface");
    r.guarded("GET /api/admin/audit", read(Audit), audit::list, "Read the audit log");
    r.guarded("GET /api/admin/audit/export", read(Audit), audit::export, "Export the audit log");

    r.section("Mail and webhooks", Dialect::Native);
    r.guarded("GET /api/admin/mail", read(Settings), mail::overview, "See how mail is sent, and what became of it");
    r.guarded("POST /api/admin/mail/test", write(Settings), mail::send_test, "Send a test mail");
    r.guarded("GET /api/admin/webhook-events", read(Settings), webhook::events, "List the events that a webhook can ask for");
    r.guarded("GET /api/admin/webhooks", read(Settings), webhook::list, "List webhooks");
    r.guarded("POST /api/admin/webhooks", write(Settings).makes_credential(), webhook::create, "Add a webhook");
    r.guarded("PATCH /api/admin/webhooks/{id}", write(Settings).makes_credential(), webhook::update, "Change a webhook, or turn it on or off");
    r.guarded("POST /api/admin/webhooks/{id}/secret", write(Settings).makes_credential(), webhook::rotate_secret, "Rotate its secret");
    r.guarded("DELETE /api/admin/webhooks/{id}", write(Settings), webhook::delete, "Remove a webhook");
    r.guarded("GET /api/admin/webhooks/{id}/deliveries", read(Settings), webhook::deliveries, "List its deliveries");
    r.guarded("POST /api/admin/webhooks/{id}/deliveries/{deliveryId}/resend", write(Settings), webhook::send_again, "Send one again");

    r.section("Sign-in providers", Dialect::Native);
    r.guarded("GET /api/admin/providers", read(Settings), provider::list, "List the providers, and why their sign-ins failed");
    r.guarded("GET /api/admin/providers/{id}/identities", read(Users), provider::identities, "List who is linked to a provider, with their groups");
    r.guarded("PUT /api/admin/providers/{id}/binding", write(Settings).recent_sign_in(), provider::move_to, "Move a provider's accounts to another issuer");
    r.guarded("DELETE /api/admin/providers/{id}/binding", write(Settings).recent_sign_in(), provider::reset, "Unlink everyone from a provider, and free its id");

    r.section("Users", Dialect::Native);
    r.guarded("GET /api/admin/users", read(Users), user::list, "List or search users");
    r.guarded("POST /api/admin/users", write(Users).makes_credential(), user::create, "Make an account");
    r.guarded("GET /api/admin/users/{id}", read(Users), user::get, "Read a user");
    r.guarded("PATCH /api/admin/users/{id}", write(Users), user::update, "Change or disable a user");
    r.guarded("DELETE /api/admin/users/{id}", write(Users), user::delete, "Delete a user");
    r.guarded("GET /api/admin/users/{id}/sessions", read(Users), user::login_sessions, "List a user's login sessions");
    r.guarded("DELETE /api/admin/users/{id}/sessions", write(Users), user::sign_out, "End a user's login sessions");
    r.guarded("GET /api/admin/users/{id}/api-keys", read(Users), user::api_keys, "List a user's API keys");
    r.guarded("DELETE /api/admin/users/{id}/api-keys/{keyId}", write(Users), user::revoke_api_key, "Revoke a user's API key");
    r.guarded("DELETE /api/admin/users/{id}/identities/{provider}", write(Users).recent_sign_in(), user::unlink, "Unlink a user's provider");
    r.guarded("POST /api/admin/users/{id}/reset-link", write(Users).recent_sign_in(), password::issue_reset_link, "Issue a reset link");
    r.guarded("DELETE /api/admin/sessions", write(Users), user::sign_out_everyone, "Sign everyone out");
    r.guarded("GET /api/admin/invites", read(Users), invite::list, "List invites");
    r.guarded("POST /api/admin/invites", write(Users).makes_credential(), invite::create, "Make an invite");
    r.guarded("POST /api/admin/invites/{id}/reissue", write(Users).makes_credential(), invite::reissue, "Give an invite a new code");
    r.guarded("DELETE /api/admin/invites/{id}", write(Users), invite::delete, "Delete an invite");
    r.guarded("GET /api/admin/access-requests", read(Users), access_request::list, "List access requests");
    r.guarded("POST /api/admin/access-requests/{id}/approve", write(Users).makes_credential(), access_request::approve, "Approve a request");
    r.guarded("POST /api/admin/access-requests/{id}/reject", write(Users), access_request::reject, "Reject a request");
    r.guarded("DELETE /api/admin/access-requests/{id}", write(Users), access_request::delete, "Forget a request");

    r.section("Teams", Dialect::Native);
    r.guarded("GET /api/teams", read(Profile), team::summaries, "List the teams that you can share with");
    r.guarded("GET /api/admin/teams", read(Users), team::list, "List teams");
    r.guarded("POST /api/admin/teams", write(Users).makes_credential(), team::create, "Make a team");
    r.guarded("GET /api/admin/teams/{id}", read(Users), team::get, "Read a team");
    r.guarded("PATCH /api/admin/teams/{id}", write(Users), team::update, "Change a team's name, role or groups");
    r.guarded("DELETE /api/admin/teams/{id}", write(Users), team::delete, "Delete a team, and end what it gave");
    r.guarded("GET /api/admin/teams/{id}/members", read(Users), team::members, "List its members");
    r.guarded("PUT /api/admin/teams/{id}/members/{userId}", write(Users).makes_credential(), team::add_member, "Add a member");
    r.guarded("DELETE /api/admin/teams/{id}/members/{userId}", write(Users), team::remove_member, "Remove a member whom an admin added");
    r.guarded("GET /api/admin/teams/{id}/grants", read(Users), team::grants, "List what it holds");
    r.guarded("POST /api/admin/teams/{id}/grants", write(Users).needs(Loosen), team::add_grant, "Give it a board, a permission, a resource or a connection");
    r.guarded("DELETE /api/admin/teams/{id}/grants/{grantId}", write(Users), team::remove_grant, "Take something away from it");

    r.section("SCIM tokens and guard keys", Dialect::Native);
    r.guarded("GET /api/admin/scim-tokens", read(Users), integration_token::scim_tokens, "List SCIM tokens");
    r.guarded("POST /api/admin/scim-tokens", write(Users).makes_credential(), integration_token::create_scim_token, "Make a SCIM token");
    r.guarded("DELETE /api/admin/scim-tokens/{id}", write(Users), integration_token::revoke_scim_token, "Revoke a SCIM token");
    r.guarded("GET /api/admin/guard-keys", read(Settings), integration_token::guard_keys, "List guard keys");
    r.guarded("POST /api/admin/guard-keys", write(Settings).makes_credential(), integration_token::create_guard_key, "Make a guard key");
    r.guarded("DELETE /api/admin/guard-keys/{id}", write(Settings), integration_token::revoke_guard_key, "Revoke a guard key");

    r.section("Import and export", Dialect::Native);
    r.guarded("POST /api/admin/users/import", write(Users).makes_credential(), import::users, "Import users");
    r.guarded("POST /api/admin/users/import/records", write(Users).makes_credential(), import::records, "Import teams, and what imported users had");
    r.guarded("GET /api/admin/users/export", read(Users), import::export, "Export users");

    r.section("SCIM", Dialect::Scim);
    r.self_guarded("GET /scim/v2/ServiceProviderConfig", scim::discovery::configuration, "Read which parts of SCIM are supported");
    r.self_guarded("GET /scim/v2/ResourceTypes", scim::discovery::resource_types, "List the types of resource");
    r.self_guarded("GET /scim/v2/ResourceTypes/{id}", scim::discovery::resource_type, "Read a type of resource");
    r.self_guarded("GET /scim/v2/Schemas", scim::discovery::schemas, "List the schemas");
    r.self_guarded("GET /scim/v2/Schemas/{id}", scim::discovery::schema, "Read a schema");
    r.self_guarded("POST /scim/v2/.search", scim::search::everything, "Search users and groups");
    r.self_guarded("GET /scim/v2/Users", scim::search::list_users, "List users");
    r.self_guarded("POST /scim/v2/Users/.search", scim::search::users, "Search users");
    r.self_guarded("POST /scim/v2/Users", scim::user::create, "Provision an account, or adopt one").may_revoke();
    r.self_guarded("GET /scim/v2/Users/{id}", scim::user::get, "Read a user");
    r.self_guarded("PUT /scim/v2/Users/{id}", scim::user::replace, "Replace a user").may_revoke();
    r.self_guarded("PATCH /scim/v2/Users/{id}", scim::user::patch, "Change or deactivate a user").may_revoke();
    r.self_guarded("DELETE /scim/v2/Users/{id}", scim::user::delete, "Delete a user").may_revoke();
    r.self_guarded("GET /scim/v2/Groups", scim::search::list_groups, "List groups");
    r.self_guarded("POST /scim/v2/Groups/.search", scim::search::groups, "Search groups");
    r.self_guarded("POST /scim/v2/Groups", scim::group::create, "Provision a team, or adopt one").may_revoke().large_body();
    r.self_guarded("GET /scim/v2/Groups/{id}", scim::group::get, "Read a group");
    r.self_guarded("PUT /scim/v2/Groups/{id}", scim::group::replace, "Replace a group").may_revoke().large_body();
    r.self_guarded("PATCH /scim/v2/Groups/{id}", scim::group::patch, "Change a group or its members").may_revoke().large_body();
    r.self_guarded("DELETE /scim/v2/Groups/{id}", scim::group::delete, "Delete a group").may_revoke();

    r.section("Containment", Dialect::Native);
    r.guarded("GET /api/admin/users/{id}/containment", read(Users), containment::preview_account, "List what an account holds and has made");
    r.guarded("POST /api/admin/users/{id}/containment", write(Users), containment::end_account, "End all that a stolen account holds and has made").may_revoke();
    r.guarded("GET /api/admin/users/{id}/api-keys/{keyId}/containment", read(Users), containment::preview_users_key, "List what a user's API key has made");
    r.guarded("POST /api/admin/users/{id}/api-keys/{keyId}/containment", write(Users), containment::end_users_key, "End a user's API key and what it made").may_revoke();
    r.guarded("GET /api/api-keys/{id}/containment", read(Profile), containment::preview_own_key, "List what your API key has made");
    r.guarded("POST /api/api-keys/{id}/containment", write(Profile), containment::end_own_key, "End your API key and what it made").may_revoke();
    r.guarded("GET /api/agents/{id}/containment", read(Agents), containment::preview_agent, "List what an agent has made");
    r.guarded("POST /api/agents/{id}/containment", write(Agents), containment::end_agent, "Suspend an agent and those that it made").may_revoke();

    r.section("Secrets", Dialect::Native);
    r.guarded("GET /api/admin/llm-keys", read(Secrets), secret::llm_keys, "List the LLM keys that are set");
    r.guarded("PUT /api/admin/llm-keys/{provider}", write(Secrets), secret::set_llm_key, "Set an LLM key");
    r.guarded("DELETE /api/admin/llm-keys/{provider}", write(Secrets), secret::delete_llm_key, "Remove an LLM key");
    r.guarded("GET /api/admin/custom-providers", read(Secrets), secret::custom_providers, "List custom providers");
    r.guarded("PUT /api/admin/custom-providers/{providerId}", write(Secrets), secret::set_custom_provider, "Add or change a custom provider");
    r.guarded("DELETE /api/admin/custom-providers/{providerId}", write(Secrets), secret::delete_custom_provider, "Remove a custom provider");
    r.guarded("GET /api/admin/key-rotation", read(Secrets), secret::rotation, "See how far the key rotation is");
    r.guarded("POST /api/admin/key-rotation", write(Secrets), secret::reseal, "Re-seal one step's worth of secrets");

    // The credential here is a sandbox's broker token, an agent's token or a delegated one.
    r.section("The broker", Dialect::Broker);
    r.self_guarded("ANY /broker/{connection}", broker::relay, "Call a service's base URL with its secret (any method)").streams().quietly();
    r.self_guarded("ANY /broker/{connection}/{*path}", broker::relay, "Call a service with its secret (any method)").streams().quietly();

    r.section("Connections and usage", Dialect::Native);
    r.guarded("GET /api/connections", read(Profile), connection::own, "List the connections that your sandboxes may use");
    r.guarded("PUT /api/connections/{id}/consent", write(Profile).recent_sign_in(), connection::agree, "Agree that your credential goes to a connection");
    r.guarded("DELETE /api/connections/{id}/consent", write(Profile), connection::withdraw, "Withdraw that consent");
    r.guarded("GET /api/usage", read(Profile), usage::own, "Read your usage");
    r.guarded("GET /api/budgets", read(Profile), usage::own_budgets, "List your budgets");
    r.guarded("GET /api/admin/connections", read(Secrets), connection::list, "List connections");
    r.guarded("POST /api/admin/connections", write(Secrets).needs(Loosen), connection::create, "Add a connection");
    r.guarded("PATCH /api/admin/connections/{id}", write(Secrets).needs(Loosen), connection::update, "Change a connection");
    r.guarded("DELETE /api/admin/connections/{id}", write(Secrets), connection::delete, "Remove an added connection");
    r.guarded("GET /api/agents/{id}/connections", read(Agents), connection::of_agent, "List an agent's connections");
    r.guarded("PUT /api/agents/{id}/connections", write(Secrets), connection::set_for_agent, "Give an agent its connections");
    r.guarded("GET /api/admin/usage", read(Settings), usage::everyones, "Read everyone's usage");
    r.guarded("GET /api/admin/budgets", read(Settings), usage::budgets, "List budgets");
    r.guarded("PUT /api/admin/budgets", write(Settings), usage::set_budget, "Set a budget");
    r.guarded("DELETE /api/admin/budgets/{id}", write(Settings).needs(Loosen), usage::delete_budget, "Remove a budget");

    // Each of these also checks the caller's role in the work session.
    r.section("Work sessions", Dialect::Native);
    r.guarded("GET /api/sessions", read(Sessions), work_session::list, "List the work sessions that you can see");
    r.guarded("POST /api/sessions", write(Sessions).or_platform(), work_session::create, "Start a work session");
    r.guarded("POST /api/sessions/bulk-delete", write(Sessions), work_session::delete_many, "Delete work sessions").may_revoke();
    r.guarded("POST /api/sessions/join/{token}", write_as_viewer(Sessions).makes_credential(), sharing::join, "Join by a share link");
    r.guarded("GET /api/sessions/{id}", read(Sessions), work_session::get, "Read a work session");
    r.guarded("PATCH /api/sessions/{id}", write(Sessions).or_platform(), work_session::update, "Change a work session");
    r.guarded("DELETE /api/sessions/{id}", write(Sessions), work_session::terminate, "Terminate a work session");
    r.guarded("GET /api/sessions/{id}/children", read(Sessions), work_session::children, "List its children");
    r.guarded("GET /api/sessions/{id}/audit-log", read(Sessions), work_session::audit_log, "Read its audit log");
    r.guarded("POST /api/sessions/{id}/messages", write(Sessions), work_session::send_message, "Send a message to its runner");
    r.guarded("POST /api/sessions/{id}/hibernate", write(Sessions), work_session::hibernate, "Hibernate it");
    r.guarded("POST /api/sessions/{id}/wake", write(Sessions), work_session::wake, "Wake it");
    r.guarded("GET /api/sessions/{id}/participants", read(Sessions), sharing::participants, "List its participants");
    r.guarded("POST /api/sessions/{id}/participants", write(Sessions), sharing::set_participant, "Add a participant, or change a role");
    r.guarded("DELETE /api/sessions/{id}/participants/{userId}", write_as_viewer(Sessions), sharing::remove_participant, "Remove a participant, or leave");
    r.guarded("GET /api/sessions/{id}/teams", read(Sessions), sharing::teams, "List the teams that take part in it");
    r.guarded("DELETE /api/sessions/{id}/teams/{teamId}", write(Sessions), sharing::remove_team, "Remove a team");
    r.guarded("POST /api/sessions/{id}/share-link", write(Sessions).makes_credential(), sharing::create_link, "Make a share link");
    r.guarded("GET /api/sessions/{id}/share-links", read(Sessions), sharing::links, "List its share links");
    r.guarded("DELETE /api/sessions/{id}/share-link/{linkId}", write(Sessions), sharing::revoke_link, "Revoke a share link");
    r.guarded("GET /api/sessions/{id}/sandbox-token", read(Sessions).needs(GetSandboxTokens), sandbox::sandbox_token, "Get a token for its iframes");
    r.guarded("POST /api/sessions/{id}/runner-token", write(Sessions).or_platform().makes_credential(), sandbox::runner_token, "Replace its runner token");
    r.guarded("POST /api/sessions/{id}/environment", PLATFORM, sandbox::environment, "Get its sandbox's broker token, or its owner's secrets");
    r.self_guarded("GET /api/sessions/{id}/ws", socket::connect, "Open its socket, as a client or as its runner");

    r.section("Agents", Dialect::Native);
    r.guarded("GET /api/boards", read(Agents), board::list, "List boards");
    r.guarded("POST /api/boards", write(Agents), board::create, "Make a board");
    r.guarded("PATCH /api/boards/{id}", write(Agents), board::update, "Rename a board, or open it to members");
    r.guarded("DELETE /api/boards/{id}", write(Agents), board::delete, "Delete an empty board");
    r.guarded("GET /api/agents", read(Agents), agent::list, "List agents");
    r.guarded("POST /api/agents", write(Agents).makes_credential(), agent::create, "Make or import an agent");
    r.guarded("POST /api/agents/rotate", write(Agents).makes_credential(), agent::rotate_many, "Rotate many agents' tokens");
    r.guarded("GET /api/agents/{id}", read(Agents), agent::get, "Read an agent");
    r.guarded("PATCH /api/agents/{id}", write(Agents), agent::update, "Change or reassign an agent");
    r.guarded("DELETE /api/agents/{id}", write(Agents), agent::delete, "Delete an agent");
    r.guarded("POST /api/agents/{id}/rotate", write(Agents).makes_credential(), agent::rotate, "Rotate an agent's token");

    r.section("Password adapter", Dialect::Nested);
    r.open("POST /auth/sign-up", compat::password::sign_up, "Sign up");
    r.open("POST /auth/sign-in", compat::password::sign_in, "Sign in");
    r.open("GET /auth/callback/{provider}", sign_in::callback, "Come back from a provider");
    r.open("POST /auth/callback/{provider}", posted_callback::pass_on, "Come back from a provider that posts a form");
    r.guarded("POST /auth/sign-out", SOMEONE.before_enrollment(), login_session::sign_out, "Sign out").may_revoke();
    r.guarded("GET /auth/session", read(Profile).before_enrollment(), compat::password::current, "Read the current sign-in");
    r.guarded("GET /auth/profile", read(Profile).before_enrollment(), compat::password::profile, "Read your profile");

    r.section("Dashboard adapter", Dialect::Native);
    r.open("POST /api/auth/login", compat::dashboard::log_in, "Sign in, and set the cookie");
    r.open("GET /api/auth/google", compat::dashboard::google_callback, "Come back from Google");
    r.guarded("GET /api/auth/users", read(Users), compat::dashboard::users, "List users");
    r.guarded("POST /api/auth/users", write(Users).makes_credential(), compat::dashboard::create_user, "Make an account");
    r.guarded("PUT /api/auth/users", write(Users), compat::dashboard::update_user, "Change a user");
    r.guarded("DELETE /api/auth/users", write(Users), compat::dashboard::delete_user, "Delete a user");
    r.guarded("GET /api/auth/access-requests", read(Users), compat::dashboard::access_requests, "List access requests");
    r.guarded("POST /api/auth/access-requests", write(Users).makes_credential(), compat::dashboard::review, "Approve or reject a request");
    r.guarded("GET /api/audit", read(Audit), compat::dashboard_audit::list, "Read the audit log");

    r.section("Agent adapter", Dialect::Detail);
    r.open("GET /healthz", compat::agent::service_health, "Check that the settings are good").quietly();
    r.guarded("GET /api/v1/agent/healthz", AGENT, compat::agent::health, "Check an agent token");
    r.guarded("POST /api/v1/agent/heartbeat", AGENT, compat::agent::heartbeat, "Say that the agent is alive");
    r.guarded("GET /api/v1/agent/boards", AGENT, compat::agent::boards, "List the agent's boards");
    r.guarded("GET /api/v1/agent/boards/{id}", AGENT, compat::agent::board, "Read a board");
    r.guarded("GET /api/v1/agent/agents", AGENT, compat::agent::agents, "List the agents on its boards");
    r.guarded("POST /api/v1/agent/agents", AGENT, compat::agent::create_agent, "Make an agent, as a lead");
    r.guarded("GET /api/v1/agents", read(Agents), compat::agent::agents, "List agents");
    r.guarded("POST /api/v1/agents", write(Agents).makes_credential(), compat::agent::create_agent, "Make an agent");
    r.guarded("POST /api/v1/gateways/{id}/templates/sync", write(Agents).makes_credential(), compat::agent::sync, "Rotate a gateway's tokens");

    r
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_route_is_reached_by_its_own_path() {
        let routes = super::table();
        for route in &routes.all {
            let (found, _) = routes.find(route.method.unwrap_or("PUT"), &route.path.replace(['{', '}'], "_"));
            assert!(found.is_ok_and(|found| std::ptr::eq(found, route)), "{:?} {}", route.method, route.path);
        }
    }
}

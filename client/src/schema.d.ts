// Generated from docs/openapi.json by `npm run openapi`. Do not edit.

export interface paths {
  "/.well-known/apple-app-site-association": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /** List the Apple apps that may use passkeys */
    get: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": unknown;
          };
        };
        default: components["responses"]["Error"];
      };
    };
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/.well-known/assetlinks.json": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /** List the Android apps that may use passkeys */
    get: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": unknown[];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/.well-known/jwks.json": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /** Read the keys that verify them */
    get: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["KeySet"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/.well-known/oauth-authorization-server": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /** Read the server's metadata (RFC 8414) */
    get: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": unknown;
          };
        };
        default: components["responses"]["OAuthError"];
      };
    };
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/.well-known/openid-configuration": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /** Read the OpenID provider's metadata */
    get: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": unknown;
          };
        };
        default: components["responses"]["OAuthError"];
      };
    };
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/.well-known/webauthn": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /** List the origins that may use passkeys */
    get: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["RelatedOrigins"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/admin": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * Read the org's settings
     * @description Needs settings:read as admin or higher.
     */
    get: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Org"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    /**
     * Change the org's settings
     * @description Needs settings:write as admin or higher.
     */
    put: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["OrgPatch"];
        };
      };
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Org"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/admin/access-requests": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * List access requests
     * @description Needs users:read as admin or higher.
     */
    get: {
      parameters: {
        query?: {
          status?: "pending" | "approved" | "rejected" | null;
          limit?: number | null;
          cursor?: string | null;
        };
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["AccessRequests"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/admin/access-requests/{id}": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    post?: never;
    /**
     * Forget a request
     * @description Needs users:write as admin or higher.
     */
    delete: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Done"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/admin/access-requests/{id}/approve": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * Approve a request
     * @description Needs users:write as admin or higher.
     */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["Decision"];
        };
      };
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Done"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/admin/access-requests/{id}/reject": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * Reject a request
     * @description Needs users:write as admin or higher.
     */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["Decision"];
        };
      };
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Done"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/admin/audit": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * Read the audit log
     * @description Needs audit:read as admin or higher.
     */
    get: {
      parameters: {
        query?: {
          action?: string | null;
          actor?: string | null;
          target?: string | null;
          since?: string | null;
          until?: string | null;
          limit?: number | null;
          cursor?: string | null;
        };
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["AuditEvents"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/admin/audit/export": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * Export the audit log
     * @description Needs audit:read as admin or higher.
     */
    get: {
      parameters: {
        query?: {
          action?: string | null;
          actor?: string | null;
          target?: string | null;
          since?: string | null;
          until?: string | null;
          format?: "csv" | "jsonl" | null;
          limit?: number | null;
          cursor?: string | null;
        };
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "text/csv": unknown;
            "application/x-ndjson": unknown;
          };
        };
        default: components["responses"]["Error"];
      };
    };
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/admin/budgets": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * List budgets
     * @description Needs settings:read as admin or higher.
     */
    get: {
      parameters: {
        query?: {
          limit?: number | null;
          cursor?: string | null;
        };
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Budgets"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    /**
     * Set a budget
     * @description Needs settings:write as admin or higher.
     */
    put: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["NewBudget"];
        };
      };
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["OneBudget"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/admin/budgets/{id}": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    post?: never;
    /**
     * Remove a budget
     * @description Needs settings:write as admin or higher.
     */
    delete: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Done"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/admin/client-policy": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * See which clients may register themselves
     * @description Needs settings:read as admin or higher.
     */
    get: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["ClientPolicy"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    /**
     * Change which clients may register themselves
     * @description Needs settings:write as admin or higher.
     */
    put: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["ClientPolicyPatch"];
        };
      };
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["ClientPolicy"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/admin/clients": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * List OAuth clients
     * @description Needs settings:read as admin or higher.
     */
    get: {
      parameters: {
        query?: {
          source?: "admin" | "document" | "registration" | null;
          limit?: number | null;
          cursor?: string | null;
        };
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["OAuthClients"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    put?: never;
    /**
     * Register a client
     * @description Needs settings:write as admin or higher.
     */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["NewClient"];
        };
      };
      responses: {
        /** @description Success */
        201: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["OneClient"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/admin/clients/{id}": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    post?: never;
    /**
     * Remove a client, and end its tokens
     * @description Needs settings:write as admin or higher.
     */
    delete: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Done"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    options?: never;
    head?: never;
    /**
     * Change a client
     * @description Needs settings:write as admin or higher.
     */
    patch: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["ClientPatch"];
        };
      };
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["OneClient"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    trace?: never;
  };
  "/api/admin/clients/{id}/secret": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * Replace a client's secret
     * @description Needs settings:write as admin or higher.
     */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["OneClient"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/admin/connected-apps": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * List everyone's connected apps
     * @description Needs users:read as admin or higher.
     */
    get: {
      parameters: {
        query?: {
          userId?: string | null;
          clientId?: string | null;
          resourceId?: string | null;
          limit?: number | null;
          cursor?: string | null;
        };
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["ConnectedApps"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/admin/connected-apps/{id}": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    post?: never;
    /**
     * Disconnect someone's app
     * @description Needs users:write as admin or higher.
     */
    delete: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Done"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/admin/connections": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * List connections
     * @description Needs secrets:read as admin or higher.
     */
    get: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Connections"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    put?: never;
    /**
     * Add a connection
     * @description Needs secrets:write as admin or higher.
     */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["NewConnection"];
        };
      };
      responses: {
        /** @description Success */
        201: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["OneConnection"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/admin/connections/{id}": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    post?: never;
    /**
     * Remove an added connection
     * @description Needs secrets:write as admin or higher.
     */
    delete: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Done"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    options?: never;
    head?: never;
    /**
     * Change a connection
     * @description Needs secrets:write as admin or higher.
     */
    patch: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["ConnectionPatch"];
        };
      };
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["OneConnection"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    trace?: never;
  };
  "/api/admin/custom-providers": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * List custom providers
     * @description Needs secrets:read as admin or higher.
     */
    get: {
      parameters: {
        query?: {
          limit?: number | null;
          cursor?: string | null;
        };
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["CustomProvider"][];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/admin/custom-providers/{providerId}": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    /**
     * Add or change a custom provider
     * @description Needs secrets:write as admin or higher.
     */
    put: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          providerId: string;
        };
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["NewCustomProvider"];
        };
      };
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Done"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    post?: never;
    /**
     * Remove a custom provider
     * @description Needs secrets:write as admin or higher.
     */
    delete: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          providerId: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Done"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/admin/diagnostics": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * Try what Keyward assumes of Cloudflare
     * @description Needs settings:read as admin or higher.
     */
    get: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Diagnostics"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/admin/diagnostics/shared-read": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * Try a read that is shared between requests
     * @description Needs settings:read as admin or higher.
     */
    get: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Diagnostic"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/admin/guard-keys": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * List guard keys
     * @description Needs settings:read as admin or higher.
     */
    get: {
      parameters: {
        query?: {
          limit?: number | null;
          cursor?: string | null;
        };
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["IntegrationTokens"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    put?: never;
    /**
     * Make a guard key
     * @description Needs settings:write as admin or higher.
     */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["NewIntegrationToken"];
        };
      };
      responses: {
        /** @description Success */
        201: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["IssuedIntegrationToken"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/admin/guard-keys/{id}": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    post?: never;
    /**
     * Revoke a guard key
     * @description Needs settings:write as admin or higher.
     */
    delete: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Done"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/admin/invites": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * List invites
     * @description Needs users:read as admin or higher.
     */
    get: {
      parameters: {
        query?: {
          limit?: number | null;
          cursor?: string | null;
        };
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Invite"][];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    put?: never;
    /**
     * Make an invite
     * @description Needs users:write as admin or higher.
     */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["NewInvite"];
        };
      };
      responses: {
        /** @description Success */
        201: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Invite"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/admin/invites/{id}": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    post?: never;
    /**
     * Delete an invite
     * @description Needs users:write as admin or higher.
     */
    delete: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Done"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/admin/invites/{id}/reissue": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * Give an invite a new code
     * @description Needs users:write as admin or higher.
     */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Invite"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/admin/key-rotation": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * See how far the key rotation is
     * @description Needs secrets:read as admin or higher.
     */
    get: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Rotation"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    put?: never;
    /**
     * Re-seal one step's worth of secrets
     * @description Needs secrets:write as admin or higher.
     */
    post: {
      parameters: {
        query?: {
          limit?: number | null;
          cursor?: string | null;
        };
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Rotation"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/admin/llm-keys": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * List the LLM keys that are set
     * @description Needs secrets:read as admin or higher.
     */
    get: {
      parameters: {
        query?: {
          limit?: number | null;
          cursor?: string | null;
        };
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["StoredKey"][];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/admin/llm-keys/{provider}": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    /**
     * Set an LLM key
     * @description Needs secrets:write as admin or higher.
     */
    put: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          provider: string;
        };
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["NewKey"];
        };
      };
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Done"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    post?: never;
    /**
     * Remove an LLM key
     * @description Needs secrets:write as admin or higher.
     */
    delete: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          provider: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Done"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/admin/mail": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * See how mail is sent, and what became of it
     * @description Needs settings:read as admin or higher.
     */
    get: {
      parameters: {
        query?: {
          status?: "pending" | "sent" | "failed" | null;
          limit?: number | null;
          cursor?: string | null;
        };
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["MailOverview"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/admin/mail/test": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * Send a test mail
     * @description Needs settings:write as admin or higher.
     */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["TestMail"];
        };
      };
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["TestMailOutcome"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/admin/overview": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * Read counts, sign-ins and warnings
     * @description Needs settings:read as admin or higher.
     */
    get: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Overview"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/admin/permissions": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * Read the permission matrix
     * @description Needs settings:read as admin or higher.
     */
    get: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Matrix"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/admin/permissions/{surface}": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    /**
     * Add or change a surface
     * @description Needs settings:write as admin or higher.
     */
    put: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          surface: string;
        };
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["LeastRoles"];
        };
      };
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Done"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    post?: never;
    /**
     * Remove a surface
     * @description Needs settings:write as admin or higher.
     */
    delete: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          surface: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Done"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/admin/providers": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * List the providers, and why their sign-ins failed
     * @description Needs settings:read as admin or higher.
     */
    get: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["ProviderStatuses"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/admin/providers/{id}/binding": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    /**
     * Move a provider's accounts to another issuer
     * @description Needs settings:write as admin or higher, with a recent sign-in.
     */
    put: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["NewBinding"];
        };
      };
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Done"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    post?: never;
    /**
     * Unlink everyone from a provider, and free its id
     * @description Needs settings:write as admin or higher, with a recent sign-in.
     */
    delete: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Done"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/admin/providers/{id}/identities": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * List who is linked to a provider, with their groups
     * @description Needs users:read as admin or higher.
     */
    get: {
      parameters: {
        query?: {
          limit?: number | null;
          cursor?: string | null;
        };
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["LinkedIdentities"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/admin/resources": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * List MCP servers and APIs
     * @description Needs settings:read as admin or higher.
     */
    get: {
      parameters: {
        query?: {
          limit?: number | null;
          cursor?: string | null;
        };
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Resources"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    put?: never;
    /**
     * Register an MCP server or an API
     * @description Needs settings:write as admin or higher.
     */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["NewResource"];
        };
      };
      responses: {
        /** @description Success */
        201: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["OneResource"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/admin/resources/{id}": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    post?: never;
    /**
     * Remove a resource, and end its tokens
     * @description Needs settings:write as admin or higher.
     */
    delete: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Done"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    options?: never;
    head?: never;
    /**
     * Change a resource
     * @description Needs settings:write as admin or higher.
     */
    patch: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["ResourcePatch"];
        };
      };
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["OneResource"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    trace?: never;
  };
  "/api/admin/scim-tokens": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * List SCIM tokens
     * @description Needs users:read as admin or higher.
     */
    get: {
      parameters: {
        query?: {
          limit?: number | null;
          cursor?: string | null;
        };
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["IntegrationTokens"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    put?: never;
    /**
     * Make a SCIM token
     * @description Needs users:write as admin or higher.
     */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["NewIntegrationToken"];
        };
      };
      responses: {
        /** @description Success */
        201: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["IssuedIntegrationToken"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/admin/scim-tokens/{id}": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    post?: never;
    /**
     * Revoke a SCIM token
     * @description Needs users:write as admin or higher.
     */
    delete: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Done"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/admin/sessions": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    post?: never;
    /**
     * Sign everyone out
     * @description Needs users:write as admin or higher.
     */
    delete: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["EveryoneSignedOut"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/admin/signing-keys": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * List the signing keys
     * @description Needs secrets:read as admin or higher.
     */
    get: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["SigningKeys"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/admin/signing-keys/rotate": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * Rotate the signing key
     * @description Needs secrets:write as admin or higher.
     */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["SigningKeyRotation"];
        };
      };
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["SigningKeys"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/admin/sites": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * List the sites behind proxies
     * @description Needs settings:read as admin or higher.
     */
    get: {
      parameters: {
        query?: {
          limit?: number | null;
          cursor?: string | null;
        };
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Sites"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    put?: never;
    /**
     * Add a site
     * @description Needs settings:write as admin or higher.
     */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["NewSite"];
        };
      };
      responses: {
        /** @description Success */
        201: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["OneSite"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/admin/sites/{id}": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    post?: never;
    /**
     * Remove a site, and end its cookies
     * @description Needs settings:write as admin or higher.
     */
    delete: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Done"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    options?: never;
    head?: never;
    /**
     * Change a site
     * @description Needs settings:write as admin or higher.
     */
    patch: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["SitePatch"];
        };
      };
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["OneSite"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    trace?: never;
  };
  "/api/admin/teams": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * List teams
     * @description Needs users:read as admin or higher.
     */
    get: {
      parameters: {
        query?: {
          search?: string | null;
          userId?: string | null;
          limit?: number | null;
          cursor?: string | null;
        };
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Teams"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    put?: never;
    /**
     * Make a team
     * @description Needs users:write as admin or higher.
     */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["NewTeam"];
        };
      };
      responses: {
        /** @description Success */
        201: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["OneTeam"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/admin/teams/{id}": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * Read a team
     * @description Needs users:read as admin or higher.
     */
    get: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["OneTeam"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    put?: never;
    post?: never;
    /**
     * Delete a team, and end what it gave
     * @description Needs users:write as admin or higher.
     */
    delete: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Done"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    options?: never;
    head?: never;
    /**
     * Change a team's name, role or groups
     * @description Needs users:write as admin or higher.
     */
    patch: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["TeamPatch"];
        };
      };
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["OneTeam"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    trace?: never;
  };
  "/api/admin/teams/{id}/grants": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * List what it holds
     * @description Needs users:read as admin or higher.
     */
    get: {
      parameters: {
        query?: {
          limit?: number | null;
          cursor?: string | null;
        };
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["TeamGrants"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    put?: never;
    /**
     * Give it a board, a permission, a resource or a connection
     * @description Needs users:write as admin or higher.
     */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["NewTeamGrant"];
        };
      };
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Done"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/admin/teams/{id}/grants/{grantId}": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    post?: never;
    /**
     * Take something away from it
     * @description Needs users:write as admin or higher.
     */
    delete: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          id: string;
          grantId: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Done"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/admin/teams/{id}/members": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * List its members
     * @description Needs users:read as admin or higher.
     */
    get: {
      parameters: {
        query?: {
          limit?: number | null;
          cursor?: string | null;
        };
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["TeamMembers"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/admin/teams/{id}/members/{userId}": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    /**
     * Add a member
     * @description Needs users:write as admin or higher.
     */
    put: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          id: string;
          userId: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Done"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    post?: never;
    /**
     * Remove a member whom an admin added
     * @description Needs users:write as admin or higher.
     */
    delete: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          id: string;
          userId: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Done"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/admin/usage": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * Read everyone's usage
     * @description Needs settings:read as admin or higher.
     */
    get: {
      parameters: {
        query?: {
          groupBy?: "day" | "user" | "session" | "connection" | "model" | null;
          since?: string | null;
          until?: string | null;
          userId?: string | null;
          sessionId?: string | null;
          connection?: string | null;
          model?: string | null;
        };
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["UsageReport"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/admin/users": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * List or search users
     * @description Needs users:read as admin or higher.
     */
    get: {
      parameters: {
        query?: {
          search?: string | null;
          role?: "viewer" | "member" | "admin" | "owner" | null;
          limit?: number | null;
          cursor?: string | null;
        };
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["User"][];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    put?: never;
    /**
     * Make an account
     * @description Needs users:write as admin or higher.
     */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["NewAccount"];
        };
      };
      responses: {
        /** @description Success */
        201: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["User"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/admin/users/export": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * Export users
     * @description Needs users:read as admin or higher.
     */
    get: {
      parameters: {
        query?: {
          limit?: number | null;
          cursor?: string | null;
        };
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["ExportedUsers"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/admin/users/import": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * Import users
     * @description Needs users:write as admin or higher.
     */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["UserImport"];
        };
      };
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["ImportReport"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/admin/users/import/records": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * Import teams, and what imported users had
     * @description Needs users:write as admin or higher.
     */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["RecordImport"];
        };
      };
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["ImportReport"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/admin/users/{id}": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * Read a user
     * @description Needs users:read as admin or higher.
     */
    get: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["User"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    put?: never;
    post?: never;
    /**
     * Delete a user
     * @description Needs users:write as admin or higher.
     */
    delete: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Done"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    options?: never;
    head?: never;
    /**
     * Change or disable a user
     * @description Needs users:write as admin or higher.
     */
    patch: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["UserPatch"];
        };
      };
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Done"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    trace?: never;
  };
  "/api/admin/users/{id}/api-keys": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * List a user's API keys
     * @description Needs users:read as admin or higher.
     */
    get: {
      parameters: {
        query?: {
          limit?: number | null;
          cursor?: string | null;
        };
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["ApiKeys"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/admin/users/{id}/api-keys/{keyId}": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    post?: never;
    /**
     * Revoke a user's API key
     * @description Needs users:write as admin or higher.
     */
    delete: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          id: string;
          keyId: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Done"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/admin/users/{id}/api-keys/{keyId}/containment": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * List what a user's API key has made
     * @description Needs users:read as admin or higher.
     */
    get: {
      parameters: {
        query?: {
          since?: string | null;
          keep?: string[];
        };
        header?: never;
        path: {
          id: string;
          keyId: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Containment"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    put?: never;
    /**
     * End a user's API key and what it made
     * @description Needs users:write as admin or higher.
     */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          id: string;
          keyId: string;
        };
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["ContainmentOptions"];
        };
      };
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Containment"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/admin/users/{id}/containment": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * List what an account holds and has made
     * @description Needs users:read as admin or higher.
     */
    get: {
      parameters: {
        query?: {
          since?: string | null;
          keep?: string[];
        };
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Containment"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    put?: never;
    /**
     * End all that a stolen account holds and has made
     * @description Needs users:write as admin or higher.
     */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["ContainmentOptions"];
        };
      };
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Containment"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/admin/users/{id}/identities/{provider}": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    post?: never;
    /**
     * Unlink a user's provider
     * @description Needs users:write as admin or higher, with a recent sign-in.
     */
    delete: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          id: string;
          provider: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Done"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/admin/users/{id}/reset-link": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * Issue a reset link
     * @description Needs users:write as admin or higher, with a recent sign-in.
     */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        201: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["ResetLink"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/admin/users/{id}/second-factors": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    post?: never;
    /**
     * Clear a user's second factors
     * @description Needs users:write as admin or higher, with a recent sign-in.
     */
    delete: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Done"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/admin/users/{id}/sessions": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * List a user's login sessions
     * @description Needs users:read as admin or higher.
     */
    get: {
      parameters: {
        query?: {
          limit?: number | null;
          cursor?: string | null;
        };
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["LoginSessions"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    put?: never;
    post?: never;
    /**
     * End a user's login sessions
     * @description Needs users:write as admin or higher.
     */
    delete: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Done"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/admin/webhook-events": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * List the events that a webhook can ask for
     * @description Needs settings:read as admin or higher.
     */
    get: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["WebhookEvents"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/admin/webhooks": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * List webhooks
     * @description Needs settings:read as admin or higher.
     */
    get: {
      parameters: {
        query?: {
          limit?: number | null;
          cursor?: string | null;
        };
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Webhooks"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    put?: never;
    /**
     * Add a webhook
     * @description Needs settings:write as admin or higher.
     */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["NewWebhook"];
        };
      };
      responses: {
        /** @description Success */
        201: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["IssuedWebhook"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/admin/webhooks/{id}": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    post?: never;
    /**
     * Remove a webhook
     * @description Needs settings:write as admin or higher.
     */
    delete: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Done"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    options?: never;
    head?: never;
    /**
     * Change a webhook, or turn it on or off
     * @description Needs settings:write as admin or higher.
     */
    patch: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["WebhookPatch"];
        };
      };
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["OneWebhook"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    trace?: never;
  };
  "/api/admin/webhooks/{id}/deliveries": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * List its deliveries
     * @description Needs settings:read as admin or higher.
     */
    get: {
      parameters: {
        query?: {
          status?: "pending" | "sent" | "failed" | null;
          limit?: number | null;
          cursor?: string | null;
        };
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["WebhookDeliveries"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/admin/webhooks/{id}/deliveries/{deliveryId}/resend": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * Send one again
     * @description Needs settings:write as admin or higher.
     */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          id: string;
          deliveryId: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Done"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/admin/webhooks/{id}/secret": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * Rotate its secret
     * @description Needs settings:write as admin or higher.
     */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["SecretRotation"];
        };
      };
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["IssuedWebhook"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/agent/delegations": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * List the delegations that the calling agent holds
     * @description Needs an agent token.
     */
    get: {
      parameters: {
        query?: {
          limit?: number | null;
          cursor?: string | null;
        };
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Delegations"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/agents": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * List agents
     * @description Needs agents:read as viewer or higher.
     */
    get: {
      parameters: {
        query?: {
          boardId?: string | null;
          gatewayId?: string | null;
          leadOnly?: boolean | null;
          includeMain?: boolean | null;
          limit?: number | null;
          cursor?: string | null;
        };
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Agents"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    put?: never;
    /**
     * Make or import an agent
     * @description Needs agents:write as member or higher.
     */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["NewAgent"];
        };
      };
      responses: {
        /** @description Success */
        201: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["IssuedAgent"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/agents/rotate": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * Rotate many agents' tokens
     * @description Needs agents:write as member or higher.
     */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["RotateMany"];
        };
      };
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["RotatedTokens"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/agents/{id}": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * Read an agent
     * @description Needs agents:read as viewer or higher.
     */
    get: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["OneAgent"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    put?: never;
    post?: never;
    /**
     * Delete an agent
     * @description Needs agents:write as member or higher.
     */
    delete: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Done"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    options?: never;
    head?: never;
    /**
     * Change or reassign an agent
     * @description Needs agents:write as member or higher.
     */
    patch: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["AgentPatch"];
        };
      };
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["OneAgent"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    trace?: never;
  };
  "/api/agents/{id}/connections": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * List an agent's connections
     * @description Needs agents:read as viewer or higher.
     */
    get: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["AgentConnections"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    /**
     * Give an agent its connections
     * @description Needs secrets:write as admin or higher.
     */
    put: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["AgentConnections"];
        };
      };
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Done"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/agents/{id}/containment": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * List what an agent has made
     * @description Needs agents:read as viewer or higher.
     */
    get: {
      parameters: {
        query?: {
          since?: string | null;
          keep?: string[];
        };
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Containment"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    put?: never;
    /**
     * Suspend an agent and those that it made
     * @description Needs agents:write as member or higher.
     */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["ContainmentOptions"];
        };
      };
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Containment"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/agents/{id}/rotate": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * Rotate an agent's token
     * @description Needs agents:write as member or higher.
     */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["Rotate"];
        };
      };
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["OneToken"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/api-keys": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * List your API keys
     * @description Needs profile:read as viewer or higher.
     */
    get: {
      parameters: {
        query?: {
          limit?: number | null;
          cursor?: string | null;
        };
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["ApiKeys"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    put?: never;
    /**
     * Make an API key
     * @description Needs profile:write as viewer or higher, with a login session.
     */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["NewApiKey"];
        };
      };
      responses: {
        /** @description Success */
        201: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["IssuedApiKey"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/api-keys/{id}": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    post?: never;
    /**
     * Revoke an API key
     * @description Needs profile:write as viewer or higher.
     */
    delete: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Done"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/api-keys/{id}/containment": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * List what your API key has made
     * @description Needs profile:read as viewer or higher.
     */
    get: {
      parameters: {
        query?: {
          since?: string | null;
          keep?: string[];
        };
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Containment"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    put?: never;
    /**
     * End your API key and what it made
     * @description Needs profile:write as viewer or higher.
     */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["ContainmentOptions"];
        };
      };
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Containment"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/audit": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * Read the audit log
     * @description Needs audit:read as admin or higher.
     */
    get: {
      parameters: {
        query?: {
          action?: string | null;
          actor?: string | null;
          since?: number | null;
          until?: number | null;
          limit?: number | null;
          offset?: number | null;
        };
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["DashboardEvents"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/auth/access-requests": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * List access requests
     * @description Needs users:read as admin or higher.
     */
    get: {
      parameters: {
        query?: {
          status?: "pending" | "approved" | "rejected" | "all" | null;
          limit?: number | null;
          cursor?: string | null;
        };
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["DashboardRequests"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    put?: never;
    /**
     * Approve or reject a request
     * @description Needs users:write as admin or higher.
     */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["DashboardReview"];
        };
      };
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Done"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/auth/google": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /** Come back from Google */
    get: {
      parameters: {
        query?: {
          code?: string | null;
          state?: string | null;
          iss?: string | null;
          error?: string | null;
          error_description?: string | null;
          apple_name?: string | null;
        };
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        302: {
          headers: {
            [name: string]: unknown;
          };
          content?: never;
        };
        default: components["responses"]["Error"];
      };
    };
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/auth/jwt": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * Get a 5-minute JWT
     * @description Needs any credential but an agent's.
     */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["ServiceTokenRequest"];
        };
      };
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["ServiceToken"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/auth/login": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /** Sign in, and set the cookie */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["DashboardLogin"];
        };
      };
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["OneDashboardUser"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/auth/logout": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * Sign out
     * @description Needs any credential but an agent's.
     */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Done"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/auth/me": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * Read your profile
     * @description Needs profile:read as viewer or higher.
     */
    get: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Me"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    /**
     * Change your profile
     * @description Needs profile:write as viewer or higher.
     */
    patch: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["ProfilePatch"];
        };
      };
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["OneUser"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    trace?: never;
  };
  "/api/auth/me/credentials": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * List your stored credentials
     * @description Needs profile:read as viewer or higher.
     */
    get: {
      parameters: {
        query?: {
          limit?: number | null;
          cursor?: string | null;
        };
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["StoredKey"][];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/auth/me/credentials/{provider}": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    /**
     * Store a credential
     * @description Needs profile:write as viewer or higher.
     */
    put: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          provider: string;
        };
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["NewKey"];
        };
      };
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Done"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    post?: never;
    /**
     * Remove a credential
     * @description Needs profile:write as viewer or higher.
     */
    delete: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          provider: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Done"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/auth/me/email": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * Prove your address, or change it, by a mailed link
     * @description Needs profile:write as viewer or higher, with a login session.
     */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["ProofRequest"];
        };
      };
      responses: {
        /** @description Success */
        202: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["MailAsked"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/auth/me/identities/{provider}": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * Start linking a provider
     * @description Needs profile:write as viewer or higher, with a recent sign-in.
     */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          provider: string;
        };
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["LinkRequest"];
        };
      };
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["GoTo"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    /**
     * Unlink a provider
     * @description Needs profile:write as viewer or higher, with a recent sign-in.
     */
    delete: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          provider: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Done"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/auth/me/passkeys": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * List your passkeys
     * @description Needs profile:read as viewer or higher.
     */
    get: {
      parameters: {
        query?: {
          limit?: number | null;
          cursor?: string | null;
        };
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Passkeys"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    put?: never;
    /**
     * Add a passkey
     * @description Needs profile:write as viewer or higher, with a recent sign-in.
     */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["NewPasskey"];
        };
      };
      responses: {
        /** @description Success */
        201: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["AddedPasskey"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/auth/me/passkeys/options": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * Start adding a passkey
     * @description Needs profile:write as viewer or higher, with a recent sign-in.
     */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["WebAuthnOptions"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/auth/me/passkeys/{id}": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    post?: never;
    /**
     * Remove a passkey
     * @description Needs profile:write as viewer or higher, with a recent sign-in.
     */
    delete: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Done"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    options?: never;
    head?: never;
    /**
     * Rename a passkey
     * @description Needs profile:write as viewer or higher, with a login session.
     */
    patch: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["PasskeyName"];
        };
      };
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Done"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    trace?: never;
  };
  "/api/auth/me/password": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    /**
     * Set your password
     * @description Needs profile:write as viewer or higher, with a recent sign-in.
     */
    put: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["PasswordChange"];
        };
      };
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Done"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/auth/me/recovery-codes": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * Replace your recovery codes
     * @description Needs profile:write as viewer or higher, with a recent sign-in.
     */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        201: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["RecoveryCodes"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/auth/me/second-factors": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * See what you have enrolled
     * @description Needs profile:read as viewer or higher.
     */
    get: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["SecondFactors"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/auth/me/totp": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * Start adding an authenticator app
     * @description Needs profile:write as viewer or higher, with a recent sign-in.
     */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        201: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["TotpSetup"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    /**
     * Remove the authenticator app
     * @description Needs profile:write as viewer or higher, with a recent sign-in.
     */
    delete: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Done"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/auth/me/totp/confirm": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * Finish with its first code
     * @description Needs profile:write as viewer or higher, with a recent sign-in.
     */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["FirstCode"];
        };
      };
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["TotpConfirmed"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/auth/sessions": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * List your login sessions
     * @description Needs profile:read as viewer or higher.
     */
    get: {
      parameters: {
        query?: {
          limit?: number | null;
          cursor?: string | null;
        };
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["LoginSessions"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/auth/sessions/{id}": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    post?: never;
    /**
     * End a login session
     * @description Needs profile:write as viewer or higher.
     */
    delete: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Done"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/auth/users": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * List users
     * @description Needs users:read as admin or higher.
     */
    get: {
      parameters: {
        query?: {
          limit?: number | null;
          cursor?: string | null;
        };
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["DashboardUsers"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    /**
     * Change a user
     * @description Needs users:write as admin or higher.
     */
    put: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["DashboardUserPatch"];
        };
      };
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["OneDashboardUser"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    /**
     * Make an account
     * @description Needs users:write as admin or higher.
     */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["NewDashboardUser"];
        };
      };
      responses: {
        /** @description Success */
        201: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["OneDashboardUser"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    /**
     * Delete a user
     * @description Needs users:write as admin or higher.
     */
    delete: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["DashboardUserId"];
        };
      };
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Done"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/authorize": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /** Ask whether the caller may do something (any method) */
    get: {
      parameters: {
        query?: {
          permission?: string | null;
          sessionId?: string | null;
          boardId?: string | null;
          role?: string | null;
          action?: string | null;
          resource?: string | null;
          scope?: string | null;
        };
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Allowed"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    put?: never;
    /** Ask whether the caller may do something (any method) */
    post: {
      parameters: {
        query?: {
          permission?: string | null;
          sessionId?: string | null;
          boardId?: string | null;
          role?: string | null;
          action?: string | null;
          resource?: string | null;
          scope?: string | null;
        };
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Allowed"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/authorize/batch": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /** Ask up to 100 questions about the caller */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["Questions"];
        };
      };
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["CheckAnswers"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/boards": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * List boards
     * @description Needs agents:read as viewer or higher.
     */
    get: {
      parameters: {
        query?: {
          limit?: number | null;
          cursor?: string | null;
        };
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Boards"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    put?: never;
    /**
     * Make a board
     * @description Needs agents:write as member or higher.
     */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["NewBoard"];
        };
      };
      responses: {
        /** @description Success */
        201: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["OneBoard"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/boards/{id}": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    post?: never;
    /**
     * Delete an empty board
     * @description Needs agents:write as member or higher.
     */
    delete: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Done"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    options?: never;
    head?: never;
    /**
     * Rename a board, or open it to members
     * @description Needs agents:write as member or higher.
     */
    patch: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["BoardPatch"];
        };
      };
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["OneBoard"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    trace?: never;
  };
  "/api/budgets": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * List your budgets
     * @description Needs profile:read as viewer or higher.
     */
    get: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["OwnBudgets"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/connected-apps": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * List your connected apps
     * @description Needs profile:read as viewer or higher.
     */
    get: {
      parameters: {
        query?: {
          limit?: number | null;
          cursor?: string | null;
        };
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["ConnectedApps"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/connected-apps/{id}": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    post?: never;
    /**
     * Disconnect one of your apps
     * @description Needs profile:write as viewer or higher.
     */
    delete: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Done"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/connections": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * List the connections that your sandboxes may use
     * @description Needs profile:read as viewer or higher.
     */
    get: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["OwnConnections"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/connections/{id}/consent": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    /**
     * Agree that your credential goes to a connection
     * @description Needs profile:write as viewer or higher, with a recent sign-in.
     */
    put: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["ConnectionConsent"];
        };
      };
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Done"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    post?: never;
    /**
     * Withdraw that consent
     * @description Needs profile:write as viewer or higher.
     */
    delete: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Done"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/delegations": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * List the agents that may act for you
     * @description Needs profile:read as viewer or higher.
     */
    get: {
      parameters: {
        query?: {
          limit?: number | null;
          cursor?: string | null;
        };
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Delegations"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    put?: never;
    /**
     * Let an agent act for you
     * @description Needs profile:write as viewer or higher, with a recent sign-in.
     */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["NewDelegation"];
        };
      };
      responses: {
        /** @description Success */
        201: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["OneDelegation"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/delegations/{id}": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    post?: never;
    /**
     * Withdraw a delegation
     * @description Needs profile:write as viewer or higher.
     */
    delete: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Done"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/device/{userCode}": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * See what a device asks for
     * @description Needs profile:read as viewer or higher, with a login session.
     */
    get: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          userCode: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["DeviceAsk"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/device/{userCode}/approve": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * Approve a device
     * @description Needs profile:write as viewer or higher, with a recent sign-in.
     */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          userCode: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Done"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/device/{userCode}/deny": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * Deny a device
     * @description Needs profile:write as viewer or higher, with a login session.
     */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          userCode: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Done"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/forward-auth": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /** Ask about a site's visitor, as its proxy (any method) */
    get: {
      parameters: {
        query: {
          site: string;
          permission?: string | null;
          redirect?: boolean | null;
        };
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Done"];
          };
        };
        /** @description Success */
        302: {
          headers: {
            [name: string]: unknown;
          };
          content?: never;
        };
        default: components["responses"]["Error"];
      };
    };
    put?: never;
    /** Ask about a site's visitor, as its proxy (any method) */
    post: {
      parameters: {
        query: {
          site: string;
          permission?: string | null;
          redirect?: boolean | null;
        };
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Done"];
          };
        };
        /** @description Success */
        302: {
          headers: {
            [name: string]: unknown;
          };
          content?: never;
        };
        default: components["responses"]["Error"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/invites/{code}/accept": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * Accept an invite
     * @description Needs profile:write as viewer or higher, with a login session.
     */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          code: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Accepted"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/leases": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /** Renew a guard's lease, with a guard key */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["LeaseRequest"];
        };
      };
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["GuardLease"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/oauth/requests/{id}": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * See what an app asks for
     * @description Needs profile:read as viewer or higher, with a login session.
     */
    get: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["AuthorizationRequest"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/oauth/requests/{id}/approve": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * Approve an app's request
     * @description Needs profile:write as viewer or higher, with a login session.
     */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["RedirectTo"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/oauth/requests/{id}/deny": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * Deny an app's request
     * @description Needs profile:write as viewer or higher, with a login session.
     */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["RedirectTo"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/permissions": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * List the surfaces that scopes can name
     * @description Needs profile:read as viewer or higher.
     */
    get: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Matrix"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/sessions": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * List the work sessions that you can see
     * @description Needs sessions:read as viewer or higher.
     */
    get: {
      parameters: {
        query?: {
          status?:
            | "initializing"
            | "running"
            | "idle"
            | "restoring"
            | "hibernating"
            | "hibernated"
            | "terminated"
            | "archived"
            | "error"
            | null;
          ownership?: "all" | "mine" | "shared" | null;
          limit?: number | null;
          cursor?: string | null;
        };
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["WorkSessions"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    put?: never;
    /**
     * Start a work session
     * @description Needs sessions:write as member or higher, or the platform scope.
     */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["NewWorkSession"];
        };
      };
      responses: {
        /** @description Success */
        201: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Started"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/sessions/bulk-delete": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * Delete work sessions
     * @description Needs sessions:write as member or higher.
     */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["BulkDelete"];
        };
      };
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["BulkDeleted"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/sessions/join/{token}": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * Join by a share link
     * @description Needs sessions:write as viewer or higher.
     */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          token: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Joined"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/sessions/{id}": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * Read a work session
     * @description Needs sessions:read as viewer or higher.
     */
    get: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["WorkSessionDetail"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    put?: never;
    post?: never;
    /**
     * Terminate a work session
     * @description Needs sessions:write as member or higher.
     */
    delete: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Done"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    options?: never;
    head?: never;
    /**
     * Change a work session
     * @description Needs sessions:write as member or higher, or the platform scope.
     */
    patch: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["WorkSessionPatch"];
        };
      };
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["SharingChanged"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    trace?: never;
  };
  "/api/sessions/{id}/audit-log": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * Read its audit log
     * @description Needs sessions:read as viewer or higher.
     */
    get: {
      parameters: {
        query?: {
          limit?: number | null;
          cursor?: string | null;
        };
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["AuditEvents"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/sessions/{id}/children": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * List its children
     * @description Needs sessions:read as viewer or higher.
     */
    get: {
      parameters: {
        query?: {
          limit?: number | null;
          cursor?: string | null;
        };
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Children"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/sessions/{id}/environment": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * Get its sandbox's broker token, or its owner's secrets
     * @description Needs the platform scope.
     */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["EnvironmentRequest"];
        };
      };
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Environment"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/sessions/{id}/hibernate": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * Hibernate it
     * @description Needs sessions:write as member or higher.
     */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["StatusReply"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/sessions/{id}/messages": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * Send a message to its runner
     * @description Needs sessions:write as member or higher.
     */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["Message"];
        };
      };
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Sent"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/sessions/{id}/participants": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * List its participants
     * @description Needs sessions:read as viewer or higher.
     */
    get: {
      parameters: {
        query?: {
          limit?: number | null;
          cursor?: string | null;
        };
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Participants"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    put?: never;
    /**
     * Add a participant, or change a role
     * @description Needs sessions:write as member or higher.
     */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["NewParticipant"];
        };
      };
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["SharingChanged"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/sessions/{id}/participants/{userId}": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    post?: never;
    /**
     * Remove a participant, or leave
     * @description Needs sessions:write as viewer or higher.
     */
    delete: {
      parameters: {
        query?: {
          replaceRunnerToken?: boolean | null;
        };
        header?: never;
        path: {
          id: string;
          userId: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["SharingChanged"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/sessions/{id}/runner-token": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * Replace its runner token
     * @description Needs sessions:write as member or higher, or the platform scope.
     */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["RunnerTokenRequest"];
        };
      };
      responses: {
        /** @description Success */
        201: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["RunnerToken"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/sessions/{id}/sandbox-token": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * Get a token for its iframes
     * @description Needs sessions:read as viewer or higher.
     */
    get: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["SandboxToken"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/sessions/{id}/share-link": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * Make a share link
     * @description Needs sessions:write as member or higher.
     */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["NewShareLink"];
        };
      };
      responses: {
        /** @description Success */
        201: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["OneShareLink"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/sessions/{id}/share-link/{linkId}": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    post?: never;
    /**
     * Revoke a share link
     * @description Needs sessions:write as member or higher.
     */
    delete: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          id: string;
          linkId: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Done"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/sessions/{id}/share-links": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * List its share links
     * @description Needs sessions:read as viewer or higher.
     */
    get: {
      parameters: {
        query?: {
          limit?: number | null;
          cursor?: string | null;
        };
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["ShareLinks"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/sessions/{id}/teams": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * List the teams that take part in it
     * @description Needs sessions:read as viewer or higher.
     */
    get: {
      parameters: {
        query?: {
          limit?: number | null;
          cursor?: string | null;
        };
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["ParticipatingTeams"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/sessions/{id}/teams/{teamId}": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    post?: never;
    /**
     * Remove a team
     * @description Needs sessions:write as member or higher.
     */
    delete: {
      parameters: {
        query?: {
          replaceRunnerToken?: boolean | null;
        };
        header?: never;
        path: {
          id: string;
          teamId: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["SharingChanged"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/sessions/{id}/wake": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * Wake it
     * @description Needs sessions:write as member or higher.
     */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["StatusReply"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/sessions/{id}/ws": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /** Open its socket, as a client or as its runner */
    get: {
      parameters: {
        query?: {
          role?: "client" | "runner" | null;
          presence?: "list" | "changes" | null;
        };
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        101: {
          headers: {
            [name: string]: unknown;
          };
          content?: never;
        };
        default: components["responses"]["Error"];
      };
    };
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/sites/enter": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * Go back to a site, signed in
     * @description Needs profile:write as viewer or higher, with a login session.
     */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["SiteSignIn"];
        };
      };
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["RedirectTo"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/teams": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * List the teams that you can share with
     * @description Needs profile:read as viewer or higher.
     */
    get: {
      parameters: {
        query?: {
          search?: string | null;
          mine?: boolean | null;
          limit?: number | null;
          cursor?: string | null;
        };
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["TeamSummaries"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/usage": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * Read your usage
     * @description Needs profile:read as viewer or higher.
     */
    get: {
      parameters: {
        query?: {
          groupBy?: "day" | "user" | "session" | "connection" | "model" | null;
          since?: string | null;
          until?: string | null;
          userId?: string | null;
          sessionId?: string | null;
          connection?: string | null;
          model?: string | null;
        };
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["UsageReport"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/v1/agent/agents": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * List the agents on its boards
     * @description Needs an agent token.
     */
    get: {
      parameters: {
        query?: {
          board_id?: string | null;
          gateway_id?: string | null;
          limit?: number | null;
          offset?: number | null;
        };
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["V1AgentPage"];
          };
        };
        default: components["responses"]["DetailError"];
      };
    };
    put?: never;
    /**
     * Make an agent, as a lead
     * @description Needs an agent token.
     */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["NewV1Agent"];
        };
      };
      responses: {
        /** @description Success */
        201: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["V1Agent"];
          };
        };
        default: components["responses"]["DetailError"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/v1/agent/boards": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * List the agent's boards
     * @description Needs an agent token.
     */
    get: {
      parameters: {
        query?: {
          limit?: number | null;
          offset?: number | null;
        };
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["V1BoardPage"];
          };
        };
        default: components["responses"]["DetailError"];
      };
    };
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/v1/agent/boards/{id}": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * Read a board
     * @description Needs an agent token.
     */
    get: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["V1Board"];
          };
        };
        default: components["responses"]["DetailError"];
      };
    };
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/v1/agent/healthz": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * Check an agent token
     * @description Needs an agent token.
     */
    get: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["V1Health"];
          };
        };
        default: components["responses"]["DetailError"];
      };
    };
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/v1/agent/heartbeat": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * Say that the agent is alive
     * @description Needs an agent token.
     */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["V1Agent"];
          };
        };
        default: components["responses"]["DetailError"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/v1/agents": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * List agents
     * @description Needs agents:read as viewer or higher.
     */
    get: {
      parameters: {
        query?: {
          board_id?: string | null;
          gateway_id?: string | null;
          limit?: number | null;
          offset?: number | null;
        };
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["V1AgentPage"];
          };
        };
        default: components["responses"]["DetailError"];
      };
    };
    put?: never;
    /**
     * Make an agent
     * @description Needs agents:write as member or higher.
     */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["NewV1Agent"];
        };
      };
      responses: {
        /** @description Success */
        201: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["V1Agent"];
          };
        };
        default: components["responses"]["DetailError"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/api/v1/gateways/{id}/templates/sync": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * Rotate a gateway's tokens
     * @description Needs agents:write as member or higher.
     */
    post: {
      parameters: {
        query?: {
          rotate_tokens?: boolean | null;
          board_id?: string | null;
          lead_only?: boolean | null;
          include_main?: boolean | null;
          limit?: number | null;
          cursor?: string | null;
        };
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Synced"];
          };
        };
        default: components["responses"]["DetailError"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/auth/access-requests/{id}": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /** See whether a request is approved */
    get: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Progress"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/auth/callback/{provider}": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /** Come back from a provider */
    get: {
      parameters: {
        query?: {
          code?: string | null;
          state?: string | null;
          iss?: string | null;
          error?: string | null;
          error_description?: string | null;
          apple_name?: string | null;
        };
        header?: never;
        path: {
          provider: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        302: {
          headers: {
            [name: string]: unknown;
          };
          content?: never;
        };
        default: components["responses"]["NestedError"];
      };
    };
    put?: never;
    /** Come back from a provider that posts a form */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          provider: string;
        };
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/x-www-form-urlencoded": components["schemas"]["PostedCallback"];
        };
      };
      responses: {
        /** @description Success */
        303: {
          headers: {
            [name: string]: unknown;
          };
          content?: never;
        };
        default: components["responses"]["NestedError"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/auth/config": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /** Read what a sign-in page needs */
    get: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["SignInConfig"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/auth/email/code": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /** Ask for a sign-in code by mail */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["NamedAccount"];
        };
      };
      responses: {
        /** @description Success */
        202: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["MailAsked"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/auth/email/prove": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /** Redeem the link that proves an address */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["AddressProof"];
        };
      };
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["ProvenAddress"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/auth/email/sign-in": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /** Sign in with a mailed code */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["CodeSignIn"];
        };
      };
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["SignedIn"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/auth/exchange": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /** Redeem a one-time code */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["Exchange"];
        };
      };
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["SignedIn"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/auth/mfa": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /** Finish a sign-in with a code */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["SecondStep"];
        };
      };
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["SignedIn"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/auth/passkey/options": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /** Start a passkey sign-in */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["WebAuthnOptions"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/auth/passkey/sign-in": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /** Sign in with a passkey */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["PasskeySignIn"];
        };
      };
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["SignedIn"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/auth/password/forgot": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /** Ask for a reset link by mail */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["NamedAccount"];
        };
      };
      responses: {
        /** @description Success */
        202: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["MailAsked"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/auth/password/reset": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /** Redeem a reset link */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["PasswordReset"];
        };
      };
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Done"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/auth/password/sign-in": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /** Sign in with a password */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["PasswordSignIn"];
        };
      };
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["SignedIn"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/auth/password/sign-up": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /** Sign up with a password */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["SignUp"];
        };
      };
      responses: {
        /** @description Success */
        201: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["SignedIn"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/auth/profile": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * Read your profile
     * @description Needs profile:read as viewer or higher.
     */
    get: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["BriefUser"];
          };
        };
        default: components["responses"]["NestedError"];
      };
    };
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/auth/providers": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /** List the providers */
    get: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["SignInProvider"][];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/auth/refresh": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /** Replace a login session's token */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["SignedIn"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/auth/session": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * Read the current sign-in
     * @description Needs profile:read as viewer or higher.
     */
    get: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["CurrentSignIn"];
          };
        };
        default: components["responses"]["NestedError"];
      };
    };
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/auth/setup": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /** Make the first owner */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["Setup"];
        };
      };
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["GoTo"];
          };
        };
        /** @description Success */
        201: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["SignedIn"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/auth/sign-in": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /** Sign in */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["EmailSignIn"];
        };
      };
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["BriefSignedIn"];
          };
        };
        default: components["responses"]["NestedError"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/auth/sign-out": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * Sign out
     * @description Needs any credential but an agent's.
     */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Done"];
          };
        };
        default: components["responses"]["NestedError"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/auth/sign-up": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /** Sign up */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["SignUp"];
        };
      };
      responses: {
        /** @description Success */
        201: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["BriefSignedIn"];
          };
        };
        default: components["responses"]["NestedError"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/auth/{provider}": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /** Start a sign-in */
    get: {
      parameters: {
        query?: {
          invite_code?: string | null;
          return_to?: string | null;
          code_challenge?: string | null;
          code_challenge_method?: string | null;
          mode?: "token" | "cookie" | null;
          reason?: string | null;
          app_url?: string | null;
          prompt?: string | null;
        };
        header?: never;
        path: {
          provider: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        302: {
          headers: {
            [name: string]: unknown;
          };
          content?: never;
        };
        default: components["responses"]["Error"];
      };
    };
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/auth/{provider}/callback": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /** Come back from a provider */
    get: {
      parameters: {
        query?: {
          code?: string | null;
          state?: string | null;
          iss?: string | null;
          error?: string | null;
          error_description?: string | null;
          apple_name?: string | null;
        };
        header?: never;
        path: {
          provider: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        302: {
          headers: {
            [name: string]: unknown;
          };
          content?: never;
        };
        default: components["responses"]["Error"];
      };
    };
    put?: never;
    /** Come back from a provider that posts a form */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          provider: string;
        };
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/x-www-form-urlencoded": components["schemas"]["PostedCallback"];
        };
      };
      responses: {
        /** @description Success */
        303: {
          headers: {
            [name: string]: unknown;
          };
          content?: never;
        };
        default: components["responses"]["Error"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/broker/{connection}": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /** Call a service's base URL with its secret (any method) */
    get: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          connection: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "*/*": unknown;
          };
        };
        default: components["responses"]["BrokerError"];
      };
    };
    put?: never;
    /** Call a service's base URL with its secret (any method) */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          connection: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "*/*": unknown;
          };
        };
        default: components["responses"]["BrokerError"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/broker/{connection}/{path}": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /** Call a service with its secret (any method) */
    get: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          connection: string;
          path: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "*/*": unknown;
          };
        };
        default: components["responses"]["BrokerError"];
      };
    };
    put?: never;
    /** Call a service with its secret (any method) */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          connection: string;
          path: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "*/*": unknown;
          };
        };
        default: components["responses"]["BrokerError"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/health": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /** Check that the settings are good */
    get: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Health"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/healthz": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /** Check that the settings are good */
    get: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["V1ServiceHealth"];
          };
        };
        default: components["responses"]["DetailError"];
      };
    };
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/invites/{code}": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /** Check an invite code */
    get: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          code: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["PublicInvite"];
          };
        };
        default: components["responses"]["Error"];
      };
    };
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/oauth/authorize": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /** Ask a person for access */
    get: {
      parameters: {
        query?: {
          client_id?: string | null;
          redirect_uri?: string | null;
          response_type?: string | null;
          response_mode?: string | null;
          resource?: string | null;
          scope?: string | null;
          state?: string | null;
          code_challenge?: string | null;
          code_challenge_method?: string | null;
          nonce?: string | null;
          prompt?: string | null;
          max_age?: string | null;
          id_token_hint?: string | null;
          request?: string | null;
          request_uri?: string | null;
        };
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "text/html": unknown;
          };
        };
        /** @description Success */
        303: {
          headers: {
            [name: string]: unknown;
          };
          content?: never;
        };
        default: components["responses"]["OAuthError"];
      };
    };
    put?: never;
    /** Ask a person for access */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/x-www-form-urlencoded": components["schemas"]["AuthorizeParameters"];
        };
      };
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "text/html": unknown;
          };
        };
        /** @description Success */
        303: {
          headers: {
            [name: string]: unknown;
          };
          content?: never;
        };
        default: components["responses"]["OAuthError"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/oauth/device_authorization": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /** Start a device sign-in (RFC 8628) */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/x-www-form-urlencoded": components["schemas"]["DeviceStart"];
        };
      };
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["DeviceAuthorization"];
          };
        };
        default: components["responses"]["OAuthError"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/oauth/introspect": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /** Describe a token (RFC 7662) */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/x-www-form-urlencoded": components["schemas"]["IntrospectionRequest"];
        };
      };
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Introspection"];
          };
        };
        default: components["responses"]["OAuthError"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/oauth/jwks.json": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /** Read the keys that verify ID tokens */
    get: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["IdTokenKeySet"];
          };
        };
        default: components["responses"]["OAuthError"];
      };
    };
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/oauth/logout": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /** Sign out at an app's request */
    get: {
      parameters: {
        query?: {
          id_token_hint?: string | null;
          client_id?: string | null;
          post_logout_redirect_uri?: string | null;
          state?: string | null;
        };
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "text/html": unknown;
          };
        };
        /** @description Success */
        303: {
          headers: {
            [name: string]: unknown;
          };
          content?: never;
        };
        default: components["responses"]["OAuthError"];
      };
    };
    put?: never;
    /** Sign out at an app's request */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/x-www-form-urlencoded": components["schemas"]["LogoutRequest"];
        };
      };
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "text/html": unknown;
          };
        };
        /** @description Success */
        303: {
          headers: {
            [name: string]: unknown;
          };
          content?: never;
        };
        default: components["responses"]["OAuthError"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/oauth/logout/return": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /** Go back to the app that asked for a sign-out */
    get: {
      parameters: {
        query?: {
          client_id?: string | null;
          post_logout_redirect_uri?: string | null;
          state?: string | null;
        };
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "text/html": unknown;
          };
        };
        /** @description Success */
        303: {
          headers: {
            [name: string]: unknown;
          };
          content?: never;
        };
        default: components["responses"]["OAuthError"];
      };
    };
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/oauth/register": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /** Register a client (RFC 7591) */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/json": components["schemas"]["ClientMetadata"];
        };
      };
      responses: {
        /** @description Success */
        201: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["RegisteredClient"];
          };
        };
        default: components["responses"]["OAuthError"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/oauth/revoke": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /** Revoke a token (RFC 7009) */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/x-www-form-urlencoded": components["schemas"]["Revocation"];
        };
      };
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["Done"];
          };
        };
        default: components["responses"]["OAuthError"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/oauth/token": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /** Get tokens, by any of the grants */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/x-www-form-urlencoded": components["schemas"]["TokenRequest"];
        };
      };
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": components["schemas"]["TokenReply"];
          };
        };
        default: components["responses"]["OAuthError"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/oauth/userinfo": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /** Read the user of an access token */
    get: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": {
              [key: string]: unknown;
            };
          };
        };
        default: components["responses"]["OAuthError"];
      };
    };
    put?: never;
    /** Read the user of an access token */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/x-www-form-urlencoded": components["schemas"]["PostedToken"];
        };
      };
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": {
              [key: string]: unknown;
            };
          };
        };
        default: components["responses"]["OAuthError"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/openapi.json": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /** Describe every route */
    get: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/json": {
              [key: string]: unknown;
            };
          };
        };
        default: components["responses"]["Error"];
      };
    };
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/scim/v2/.search": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /** Search users and groups */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/scim+json": {
            [key: string]: unknown;
          };
        };
      };
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/scim+json": unknown;
          };
        };
        default: components["responses"]["ScimError"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/scim/v2/Groups": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /** List groups */
    get: {
      parameters: {
        query?: {
          filter?: string | null;
          startIndex?: number | null;
          count?: number | null;
          attributes?: string | null;
          excludedAttributes?: string | null;
        };
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/scim+json": unknown;
          };
        };
        default: components["responses"]["ScimError"];
      };
    };
    put?: never;
    /** Provision a team, or adopt one */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/scim+json": {
            [key: string]: unknown;
          };
        };
      };
      responses: {
        /** @description Success */
        201: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/scim+json": unknown;
          };
        };
        default: components["responses"]["ScimError"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/scim/v2/Groups/.search": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /** Search groups */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/scim+json": {
            [key: string]: unknown;
          };
        };
      };
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/scim+json": unknown;
          };
        };
        default: components["responses"]["ScimError"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/scim/v2/Groups/{id}": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /** Read a group */
    get: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/scim+json": unknown;
          };
        };
        default: components["responses"]["ScimError"];
      };
    };
    /** Replace a group */
    put: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/scim+json": {
            [key: string]: unknown;
          };
        };
      };
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/scim+json": unknown;
          };
        };
        default: components["responses"]["ScimError"];
      };
    };
    post?: never;
    /** Delete a group */
    delete: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        204: {
          headers: {
            [name: string]: unknown;
          };
          content?: never;
        };
        default: components["responses"]["ScimError"];
      };
    };
    options?: never;
    head?: never;
    /** Change a group or its members */
    patch: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/scim+json": {
            [key: string]: unknown;
          };
        };
      };
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/scim+json": unknown;
          };
        };
        /** @description Success */
        204: {
          headers: {
            [name: string]: unknown;
          };
          content?: never;
        };
        default: components["responses"]["ScimError"];
      };
    };
    trace?: never;
  };
  "/scim/v2/ResourceTypes": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /** List the types of resource */
    get: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/scim+json": unknown;
          };
        };
        default: components["responses"]["ScimError"];
      };
    };
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/scim/v2/ResourceTypes/{id}": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /** Read a type of resource */
    get: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/scim+json": unknown;
          };
        };
        default: components["responses"]["ScimError"];
      };
    };
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/scim/v2/Schemas": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /** List the schemas */
    get: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/scim+json": unknown;
          };
        };
        default: components["responses"]["ScimError"];
      };
    };
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/scim/v2/Schemas/{id}": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /** Read a schema */
    get: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/scim+json": unknown;
          };
        };
        default: components["responses"]["ScimError"];
      };
    };
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/scim/v2/ServiceProviderConfig": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /** Read which parts of SCIM are supported */
    get: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/scim+json": unknown;
          };
        };
        default: components["responses"]["ScimError"];
      };
    };
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/scim/v2/Users": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /** List users */
    get: {
      parameters: {
        query?: {
          filter?: string | null;
          startIndex?: number | null;
          count?: number | null;
          attributes?: string | null;
          excludedAttributes?: string | null;
        };
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/scim+json": unknown;
          };
        };
        default: components["responses"]["ScimError"];
      };
    };
    put?: never;
    /** Provision an account, or adopt one */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/scim+json": {
            [key: string]: unknown;
          };
        };
      };
      responses: {
        /** @description Success */
        201: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/scim+json": unknown;
          };
        };
        default: components["responses"]["ScimError"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/scim/v2/Users/.search": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /** Search users */
    post: {
      parameters: {
        query?: never;
        header?: never;
        path?: never;
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/scim+json": {
            [key: string]: unknown;
          };
        };
      };
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/scim+json": unknown;
          };
        };
        default: components["responses"]["ScimError"];
      };
    };
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/scim/v2/Users/{id}": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /** Read a user */
    get: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/scim+json": unknown;
          };
        };
        default: components["responses"]["ScimError"];
      };
    };
    /** Replace a user */
    put: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/scim+json": {
            [key: string]: unknown;
          };
        };
      };
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/scim+json": unknown;
          };
        };
        default: components["responses"]["ScimError"];
      };
    };
    post?: never;
    /** Delete a user */
    delete: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: never;
      responses: {
        /** @description Success */
        204: {
          headers: {
            [name: string]: unknown;
          };
          content?: never;
        };
        default: components["responses"]["ScimError"];
      };
    };
    options?: never;
    head?: never;
    /** Change or deactivate a user */
    patch: {
      parameters: {
        query?: never;
        header?: never;
        path: {
          id: string;
        };
        cookie?: never;
      };
      requestBody?: {
        content: {
          "application/scim+json": {
            [key: string]: unknown;
          };
        };
      };
      responses: {
        /** @description Success */
        200: {
          headers: {
            [name: string]: unknown;
          };
          content: {
            "application/scim+json": unknown;
          };
        };
        default: components["responses"]["ScimError"];
      };
    };
    trace?: never;
  };
}
export type webhooks = Record<string, never>;
export interface components {
  schemas: {
    Questions: {
      /** @description Each has the parameters of one call to `/api/authorize`. */
      questions: components["schemas"]["AccessQuestion"][];
    };
    /**
     * @description Ask exactly one question: `permission`, or `sessionId` with `role` or `action`, or `boardId` with `action`, or
     *     `resource` with any `scope`.
     */
    AccessQuestion: {
      permission?: string | null;
      sessionId?: string | null;
      boardId?: string | null;
      role?: string | null;
      action?: string | null;
      /** @description The URL of an MCP server or an API. The credential must then be an access token for it. */
      resource?: string | null;
      /** @description The resource's scopes that the token needs, separated by spaces. */
      scope?: string | null;
    };
    LeaseRequest: {
      /** @description The `position` of the guard's last renewal. Leave it out the first time. */
      position?: string | null;
    };
    /** @description Give either `provider`, or `password` with `email` or `username`. */
    Setup: {
      token: string;
      /**
       * @description Decides who may join the org afterwards. The default is `invite_only`.
       * @enum {string|null}
       */
      signUpPolicy?: "open" | "approval" | "invite_only" | null;
      /** @enum {string|null} */
      mode?: "token" | "cookie" | null;
      /**
       * Format: email
       * @default null
       */
      email?: string | null;
      /** @default null */
      username?: string | null;
      /** @default null */
      name?: string | null;
      password?: string | null;
      provider?: string | null;
      codeChallenge?: string | null;
      appUrl?: string | null;
      returnTo?: string | null;
    };
    PostedCallback: {
      code?: string | null;
      state?: string | null;
      iss?: string | null;
      error?: string | null;
      error_description?: string | null;
      /** @description Apple's JSON about a person who signs in for the first time. It is not signed, so only the name is taken. */
      user?: string | null;
    };
    Exchange: {
      code: string;
      codeVerifier: string;
    };
    SignUp: {
      /** Format: email */
      email: string;
      password: string;
      /** @default null */
      name?: string | null;
      /** @default null */
      inviteCode?: string | null;
      /**
       * @description The person's reason for joining, which admins see if this becomes a request for access.
       * @default null
       */
      reason?: string | null;
      /** @description The token from a mailed link, which proves the address. */
      proof?: string | null;
      /** @enum {string|null} */
      mode?: "token" | "cookie" | null;
    };
    PasswordSignIn: {
      /** @description A username or an address. */
      login: string;
      password: string;
      /** @enum {string|null} */
      mode?: "token" | "cookie" | null;
      /**
       * @description The `browserToken` from an earlier sign-in, which exempts this browser from the delay that other people's
       *     guesses cause. An app on Keyward's own site can leave it out, since a cookie holds it too.
       */
      browserToken?: string | null;
    };
    PasswordReset: {
      token: string;
      password: string;
    };
    NamedAccount: {
      /** @description A username or an address. */
      login: string;
    };
    CodeSignIn: {
      login: string;
      code: string;
      /** @enum {string|null} */
      mode?: "token" | "cookie" | null;
    };
    AddressProof: {
      token: string;
      /** @description The account's password. It is not needed with one of the account's login sessions. */
      password?: string | null;
    };
    SecondStep: {
      /** @description The challenge that came with `MFA_REQUIRED`. */
      challenge: string;
      /** @description A code from the authenticator app, or a recovery code. */
      code: string;
      /** @enum {string|null} */
      mode?: "token" | "cookie" | null;
    };
    PasskeySignIn: {
      credential: components["schemas"]["Credential"];
      /**
       * @description The challenge from `MFA_REQUIRED`, if the passkey is that sign-in's second factor. Its invite and its provider's
       *     tokens then take effect.
       */
      challenge?: string | null;
      /** @enum {string|null} */
      mode?: "token" | "cookie" | null;
    };
    /** @description The result of the browser's `PublicKeyCredential.toJSON()`. Binary values are in base64url. */
    Credential: {
      id: string;
      response: components["schemas"]["AuthenticatorResponse"];
    };
    AuthenticatorResponse: {
      clientDataJSON: string;
      attestationObject?: string | null;
      authenticatorData?: string | null;
      signature?: string | null;
      userHandle?: string | null;
    };
    /** @description What users may change about themselves. */
    ProfilePatch: {
      /**
       * @description Also accepted as `display_name`.
       * @default null
       */
      name?: string | null;
      /** @default null */
      gitName?: string | null;
      /**
       * Format: email
       * @default null
       */
      gitEmail?: string | null;
      /** @default null */
      onboardingCompleted?: boolean | null;
      /** @default null */
      idleTimeoutSeconds?: number | null;
      /** @default null */
      modelPreferences?: string[] | null;
      /** @default null */
      discoveredModels?: components["schemas"]["DiscoveredModels"] | null;
      /**
       * @default null
       * @enum {string|null}
       */
      uiQueueMode?: "followup" | "collect" | "steer" | null;
    };
    /** @description The host platform's own description of the models that a sandbox offers. Keyward stores it and does not use it. */
    DiscoveredModels: unknown[];
    ProofRequest: {
      /**
       * Format: email
       * @description A new address, which the account gets once it is proven. Leave it out to prove the present one.
       */
      email?: string | null;
    };
    PasswordChange: {
      /** @description The present password, which is required if the account has one. */
      currentPassword?: string | null;
      password: string;
    };
    LinkRequest: {
      appUrl?: string | null;
      returnTo?: string | null;
    };
    NewKey: {
      key: string;
    };
    NewApiKey: {
      name: string;
      /** @description The key expires after this many days. By default it lasts as long as the org allows. */
      expiresInDays?: number | null;
      /** @description The permissions that the key may use. The default is `["*"]`, which is all but `platform`. */
      scopes?: string[] | null;
      /**
       * @description The key acts with this role at most.
       * @enum {string|null}
       */
      role?: "viewer" | "member" | "admin" | "owner" | null;
    };
    NewPasskey: {
      credential: components["schemas"]["Credential"];
      /** @default null */
      name?: string | null;
    };
    PasskeyName: {
      name: string;
    };
    FirstCode: {
      code: string;
    };
    NewDelegation: {
      agentId: string;
      /** @description The permissions to delegate, each by name. Neither `*` nor `platform` is allowed. */
      scopes: string[];
      /** @description The only work session that the agent may touch. */
      sessionId?: string | null;
      /**
       * @description The connections that the agent may call through the broker with the user's rights and secrets. An admin must have
       *     given each to the agent.
       */
      connections?: string[] | null;
      /**
       * Format: date-time
       * @description When the grant ends, which must be within 90 days.
       */
      expiresAt: string;
    };
    ServiceTokenRequest: {
      /** @description The service that the token is for. That service must check that the token's `aud` names it. */
      audience: string;
    };
    SigningKeyRotation: {
      /** @description If true, every published key is withdrawn at once, so the tokens that they signed stop verifying. */
      compromised?: boolean | null;
    };
    ClientMetadata: {
      client_name?: string | null;
      redirect_uris?: string[] | null;
      /** @description Those that Keyward does not offer are dropped. Unless it is given, the client may also refresh. */
      grant_types?: string[] | null;
      /** @description `none`, `client_secret_basic`, `client_secret_post` or `private_key_jwt`. */
      token_endpoint_auth_method?: string | null;
      token_endpoint_auth_methods_supported?: string[] | null;
      jwks_uri?: string | null;
      jwks?: unknown;
    };
    /** @description Every field is optional text here, because most faults must be reported at the client's redirect URI. */
    AuthorizeParameters: {
      client_id?: string | null;
      redirect_uri?: string | null;
      /** @description `code`. */
      response_type?: string | null;
      response_mode?: string | null;
      /** @description The URL of the MCP server or API that the token is for (RFC 8707). */
      resource?: string | null;
      scope?: string | null;
      state?: string | null;
      /** @description Required, unless an admin registered the client with a secret. */
      code_challenge?: string | null;
      /** @description `S256`. */
      code_challenge_method?: string | null;
      nonce?: string | null;
      /** @description `none`, or any of `login`, `consent` and `select_account`. */
      prompt?: string | null;
      max_age?: string | null;
      /** @description With `prompt=none`, the person who is signed in must be the one that this ID token names. */
      id_token_hint?: string | null;
      /** @description Refused, like `request_uri`. */
      request?: string | null;
      request_uri?: string | null;
    };
    DeviceStart: {
      client_id: string;
      /** @description The scopes to ask for, separated by spaces. The default is `profile:read`. */
      scope?: string | null;
      /** @description A name for the device. It is shown to the person who approves, and becomes part of the key's name. */
      name?: string | null;
    };
    TokenRequest: {
      grant_type: string;
      client_id?: string | null;
      client_secret?: string | null;
      client_assertion?: string | null;
      client_assertion_type?: string | null;
      code?: string | null;
      code_verifier?: string | null;
      redirect_uri?: string | null;
      refresh_token?: string | null;
      device_code?: string | null;
      /** @description The agent's own token. */
      subject_token?: string | null;
      subject_token_type?: string | null;
      requested_token_type?: string | null;
      /** @description Chooses the grant by its id, if the agent holds several. */
      delegation_id?: string | null;
      /** @description Chooses the grant by the id of the user who gave it. */
      requested_subject?: string | null;
      /** @description Limits the token to these scopes, which must be among the grant's. */
      scope?: string | null;
      /** @description A token exchange refuses this, because a delegated token cannot be bound to an audience. */
      audience?: string | null;
      /** @description The URL of the MCP server or API that the token is for. A token exchange refuses it. */
      resource?: string | null;
    };
    Revocation: {
      token: string;
    };
    IntrospectionRequest: {
      token?: string | null;
      /** @description The caller's own credential, for a client that cannot send it as a bearer. */
      client_secret?: string | null;
      /** @description It is needed only with a client's secret. */
      client_id?: string | null;
    };
    PostedToken: {
      /** @description For a client that cannot send it as a bearer. */
      access_token?: string | null;
    };
    LogoutRequest: {
      /** @description An ID token that the client was given. It may have expired. */
      id_token_hint?: string | null;
      client_id?: string | null;
      /** @description One of the client's `logoutUris`. */
      post_logout_redirect_uri?: string | null;
      state?: string | null;
    };
    NewResource: {
      /**
       * Format: uri
       * @description The URL by which clients know it. It cannot be changed later.
       */
      url: string;
      name: string;
      scopes?: components["schemas"]["ResourceScope"][] | null;
      /**
       * @description `viewer` unless given.
       * @enum {string|null}
       */
      leastRole?: "viewer" | "member" | "admin" | "owner" | null;
      /** @description Whether agents may get tokens for it, within their responsible user's role. `true` unless given. */
      allowsAgents?: boolean | null;
      /** @description Whether it is meant by a client that names no resource. `false` unless given. */
      isDefault?: boolean | null;
    };
    ResourceScope: {
      name: string;
      /** @description What the scope allows, as the consent page shows it. */
      description: string;
      /**
       * @description Only users with this role or a higher one can grant it.
       * @enum {string|null}
       */
      leastRole?: "viewer" | "member" | "admin" | "owner" | null;
      /** @description It is granted to a client that asks for none of the resource's scopes. */
      isDefault?: boolean | null;
    };
    ResourcePatch: {
      name?: string | null;
      /** @description Replaces the whole list. */
      scopes?: components["schemas"]["ResourceScope"][] | null;
      /** @enum {string|null} */
      leastRole?: "viewer" | "member" | "admin" | "owner" | null;
      allowsAgents?: boolean | null;
      isDefault?: boolean | null;
    };
    NewClient: {
      name: string;
      redirectUris: string[];
      /** @description Where a person may be sent after signing out. */
      logoutUris?: string[] | null;
      /** @description `true` for an app in a browser or on a device, which cannot keep a secret and is given none. */
      isPublic?: boolean | null;
      /**
       * @description `viewer` unless given.
       * @enum {string|null}
       */
      leastRole?: "viewer" | "member" | "admin" | "owner" | null;
      /** @description `true` for the org's own apps, about which people are not asked. */
      skipsConsent?: boolean | null;
    };
    ClientPatch: {
      name?: string | null;
      redirectUris?: string[] | null;
      logoutUris?: string[] | null;
      /** @enum {string|null} */
      leastRole?: "viewer" | "member" | "admin" | "owner" | null;
      skipsConsent?: boolean | null;
    };
    ClientPolicyPatch: {
      registration?: boolean | null;
      metadataDocuments?: boolean | null;
      /**
       * @description Null allows every host.
       * @default null
       */
      allowedHosts?: string[] | null;
    };
    SiteSignIn: {
      /** @description From the fragment of the link that the site's proxy gave. */
      request: string;
    };
    NewSite: {
      /** @description Its origin. It cannot be changed later. */
      url: string;
      /**
       * @description Its host name unless given.
       * @default null
       */
      name?: string | null;
      /**
       * @description `viewer` unless given.
       * @enum {string|null}
       */
      leastRole?: "viewer" | "member" | "admin" | "owner" | null;
    };
    SitePatch: {
      name?: string | null;
      /** @enum {string|null} */
      leastRole?: "viewer" | "member" | "admin" | "owner" | null;
    };
    OrgPatch: {
      name?: string | null;
      allowedEmailDomain?: string | null;
      allowedEmails?: string | null;
      domainGatingEnabled?: boolean | null;
      emailAllowlistEnabled?: boolean | null;
      /** @enum {string|null} */
      signUpPolicy?: "open" | "approval" | "invite_only" | null;
      passwordSignUpEnabled?: boolean | null;
      /** @enum {string|null} */
      defaultSessionVisibility?: "private" | "org_visible" | "org_joinable" | null;
      /** @enum {string|null} */
      requireMfa?: "nobody" | "admins" | "everyone" | null;
      passkeysOnly?: boolean | null;
      /** @description The kinds of mail that are not sent. It replaces the whole list. */
      mutedMail?:
        | (
            | "address_proof"
            | "password_reset"
            | "sign_in_code"
            | "invite"
            | "access_request"
            | "access_decision"
            | "new_browser"
            | "new_key"
            | "factor_change"
            | "new_provider"
            | "new_app"
            | "password_change"
            | "address_change"
            | "budget"
            | "test"
          )[]
        | null;
      /** @description If true, and mail is set up, people can sign in with a code that is mailed to them. */
      mailSignInEnabled?: boolean | null;
      /** @description If true, a work session's environment is given only in its brokered form, which holds no secret. */
      brokeredOnly?: boolean | null;
      /** @description A login session ends when it has not been used for this many seconds. Null turns the time-out off. */
      loginIdleSeconds?: number | null;
      /** @description No API key works for more than this many days, existing keys included. Null removes the limit. */
      maxKeyDays?: number | null;
      /** @description Replaces every role's list. Null brings the defaults back. */
      allowedFrames?: components["schemas"]["AllowedFrames"] | null;
      modelPreferences?: string[] | null;
      /** @description This field, `createdAt` and `updatedAt` are ignored, so that the org can be sent back as it was read. */
      id?: string | null;
      createdAt?: string | null;
      updatedAt?: string | null;
    };
    /** @description A role that is left out keeps its default: a viewer sends nothing, and the other two send any type. */
    AllowedFrames: {
      viewer?: string[] | null;
      collaborator?: string[] | null;
      owner?: string[] | null;
    };
    LeastRoles: {
      /** @enum {string} */
      read: "viewer" | "member" | "admin" | "owner";
      /** @enum {string} */
      write: "viewer" | "member" | "admin" | "owner";
    };
    TestMail: {
      /**
       * Format: email
       * @description The default is the caller's own address.
       */
      to?: string | null;
    };
    NewWebhook: {
      /** @description A public HTTPS address, or one on loopback while Keyward is too. */
      url: string;
      events: string[];
    };
    WebhookPatch: {
      url?: string | null;
      events?: string[] | null;
      /** @description A webhook is sent nothing of what happens while it is off. */
      enabled?: boolean | null;
    };
    SecretRotation: {
      /** @description The old secret signs too for this long. The default is a day. */
      graceSeconds?: number | null;
    };
    NewBinding: {
      /**
       * Format: uri
       * @description As the settings name it, or will. For GitHub it is the server's URL.
       */
      issuer: string;
    };
    NewAccount: {
      /** @default null */
      username?: string | null;
      /**
       * Format: email
       * @default null
       */
      email?: string | null;
      /** @description If no password is given, the account waits for the first provider sign-in that proves its address. */
      password?: string | null;
      /** @default null */
      name?: string | null;
      /**
       * @description The account's role in the org. The default is `member`.
       * @enum {string|null}
       */
      role?: "viewer" | "member" | "admin" | "owner" | null;
    };
    /** @description What an admin may change about a user. */
    UserPatch: {
      /** @enum {string|null} */
      role?: "viewer" | "member" | "admin" | "owner" | null;
      disabled?: boolean | null;
      name?: string | null;
      /** Format: email */
      email?: string | null;
      /** @description Marks the account's present address as vouched for by an admin, as entering a new address does. */
      confirmEmail?: boolean | null;
      maxActiveSessions?: number | null;
    };
    NewInvite: {
      /**
       * Format: email
       * @description Binds the invite to this address. An owner invite needs one.
       */
      email?: string | null;
      /**
       * @description The role that the invite grants. The default is `member`.
       * @enum {string|null}
       */
      role?: "viewer" | "member" | "admin" | "owner" | null;
    };
    Decision: {
      /**
       * @description The role that an approved person gets. The default is `member`.
       * @enum {string|null}
       */
      role?: "viewer" | "member" | "admin" | "owner" | null;
      /** @default null */
      note?: string | null;
    };
    NewTeam: {
      name: string;
      /**
       * @description The org role that each member has at least.
       * @enum {string|null}
       */
      role?: "member" | "admin" | null;
      /** @description Whoever signs in with one of these groups joins the team, and leaves it when they sign in without any. */
      providerGroups?: components["schemas"]["ProviderGroup"][] | null;
    };
    /** @description A group at a provider, spelled exactly as its groups claim spells it. */
    ProviderGroup: {
      provider: string;
      group: string;
    };
    TeamPatch: {
      name?: string | null;
      /**
       * @description Null makes the team carry no role.
       * @enum {string|null}
       */
      role?: "member" | "admin" | null;
      /** @description Replaces the whole list. */
      providerGroups?: components["schemas"]["ProviderGroup"][] | null;
    };
    /** @description Name exactly one thing. */
    NewTeamGrant: {
      boardId?: string | null;
      /** @description A permission on one of the host platform's surfaces, which members then have whatever their role. */
      permission?: string | null;
      /** @description Members may use this resource whatever its least role. */
      resourceId?: string | null;
      /** @description Members may use this connection whatever its least role. */
      connection?: string | null;
    };
    NewIntegrationToken: {
      name: string;
    };
    UserImport: {
      /** @description Forty at a time suit the free plan. */
      users: components["schemas"]["ImportedUser"][];
      /** @description Says what would happen, and changes nothing. */
      dryRun?: boolean | null;
      /** @description Gives an existing account its row's role, if that is higher. */
      raiseRoles?: boolean | null;
      /** @description Adds an existing account to its row's teams. A team that would raise its role also needs `raiseRoles`. */
      joinTeams?: boolean | null;
    };
    ImportedUser: {
      /**
       * @description Keeps the id that the user had. It must never have been used here.
       * @default null
       */
      id?: string | null;
      /**
       * Format: email
       * @default null
       */
      email?: string | null;
      /** @description Unless this is false, you vouch for the address. */
      emailVerified?: boolean | null;
      /** @default null */
      username?: string | null;
      /** @default null */
      name?: string | null;
      /**
       * @description The default is `member`.
       * @default null
       * @enum {string|null}
       */
      role?: "viewer" | "member" | "admin" | "owner" | null;
      disabled?: boolean | null;
      /**
       * @description It is replaced with a hash of Keyward's own at the first sign-in.
       * @default null
       */
      passwordHash?: string | null;
      /**
       * @description The format is told from the hash. If this is given, the two must agree.
       * @default null
       * @enum {string|null}
       */
      hashFormat?: "better-auth" | "dashboard" | "bcrypt" | "argon2" | "django" | "firebase" | null;
      /**
       * @description A team that does not exist is made.
       * @default null
       */
      teams?: string[] | null;
      /**
       * @description One at a provider that is not configured is left out.
       * @default null
       */
      identities?: components["schemas"]["ImportedIdentity"][] | null;
      /**
       * Format: date-time
       * @default null
       */
      createdAt?: string | null;
      /**
       * Format: uri
       * @default null
       */
      avatarUrl?: string | null;
      /** @default null */
      githubUsername?: string | null;
      /** @default null */
      gitName?: string | null;
      /**
       * Format: email
       * @default null
       */
      gitEmail?: string | null;
      onboardingCompleted?: boolean | null;
      /** @default null */
      idleTimeoutSeconds?: number | null;
      /** @default null */
      maxActiveSessions?: number | null;
      /** @default null */
      modelPreferences?: string[] | null;
      /**
       * @default null
       * @enum {string|null}
       */
      uiQueueMode?: "followup" | "collect" | "steer" | null;
    };
    ImportedIdentity: {
      provider: string;
      /** @description The provider's id for the user. */
      subject: string;
    };
    /**
     * @description The lists hold at most 100 rows in all, and 20 suit the free plan. The results follow the order of the lists here:
     *     teams, settings, loginSessions, apiKeys, invites, workSessions, participants, providerTokens, credentials, llmKeys,
     *     customProviders.
     */
    RecordImport: {
      /**
       * @description Says what would happen, and changes nothing. It takes for granted that the users and work sessions which the
       *     rows name will have been imported.
       * @default null
       */
      dryRun?: boolean | null;
      teams?: components["schemas"]["ImportedTeam"][];
      /** @description Only the first import of settings takes effect. */
      settings?: components["schemas"]["OrgPatch"][];
      loginSessions?: components["schemas"]["ImportedLoginSession"][];
      apiKeys?: components["schemas"]["ImportedApiKey"][];
      invites?: components["schemas"]["ImportedInvite"][];
      workSessions?: components["schemas"]["ImportedWorkSession"][];
      participants?: components["schemas"]["ImportedParticipant"][];
      providerTokens?: components["schemas"]["ImportedProviderToken"][];
      credentials?: components["schemas"]["ImportedCredential"][];
      llmKeys?: components["schemas"]["ImportedLlmKey"][];
      customProviders?: components["schemas"]["ImportedCustomProvider"][];
    };
    ImportedTeam: {
      name: string;
      /** @enum {string|null} */
      role?: "member" | "admin" | null;
    };
    ImportedLoginSession: {
      id: string;
      userId: string;
      tokenHash: string;
      provider: string;
      /**
       * Format: date-time
       * @description A later end than seven days from now is brought forward.
       */
      expiresAt: string;
      /** Format: date-time */
      createdAt?: string | null;
    };
    /** @description The key gets the scope `*`. */
    ImportedApiKey: {
      id: string;
      userId: string;
      tokenHash: string;
      name: string;
      prefix?: string | null;
      /** Format: date-time */
      expiresAt?: string | null;
      /** Format: date-time */
      createdAt?: string | null;
    };
    ImportedInvite: {
      id: string;
      code: string;
      /** Format: email */
      email?: string | null;
      /** @enum {string} */
      role: "viewer" | "member" | "admin" | "owner";
      invitedBy: string;
      /**
       * Format: date-time
       * @description A later end than seven days from now is brought forward.
       */
      expiresAt: string;
      /** Format: date-time */
      createdAt?: string | null;
    };
    ImportedWorkSession: {
      id: string;
      userId: string;
      workspace: string;
      /** @enum {string} */
      status:
        | "initializing"
        | "running"
        | "idle"
        | "restoring"
        | "hibernating"
        | "hibernated"
        | "terminated"
        | "archived"
        | "error";
      /** @enum {string|null} */
      purpose?: "interactive" | "orchestrator" | "workflow" | null;
      title?: string | null;
      parentSessionId?: string | null;
      tunnelUrls?: components["schemas"]["TunnelUrls"] | null;
      /** Format: date-time */
      createdAt?: string | null;
      /** Format: date-time */
      lastActiveAt?: string | null;
    };
    /**
     * @description The URLs of a sandbox's services, by name. Each must use HTTPS or be on loopback, because an untrusted runner
     *     reports them and browsers open them.
     */
    TunnelUrls: {
      [key: string]: string;
    };
    ImportedParticipant: {
      sessionId: string;
      userId: string;
      /** @enum {string} */
      role: "viewer" | "collaborator";
      /** Format: date-time */
      createdAt?: string | null;
    };
    ImportedProviderToken: {
      userId: string;
      provider: string;
      accessToken: string;
      refreshToken?: string | null;
      scopes?: string | null;
      /** Format: date-time */
      expiresAt?: string | null;
    };
    ImportedCredential: {
      userId: string;
      provider: string;
      key: string;
    };
    ImportedLlmKey: {
      /** @enum {string} */
      provider: "anthropic" | "openai" | "google" | "parallel";
      key: string;
    };
    ImportedCustomProvider: {
      providerId: string;
      displayName: string;
      baseUrl: string;
      apiKey?: string | null;
      models: components["schemas"]["Model"][];
    };
    Model: {
      id: string;
      name?: string | null;
      contextLimit?: number | null;
      outputLimit?: number | null;
    };
    ContainmentOptions: {
      /**
       * Format: date-time
       * @description Spares what the account, key or agent did for other people before this time.
       */
      since?: string | null;
      /**
       * @description The ids of items to spare, together with whatever came from them.
       * @default []
       */
      keep?: string[];
    };
    NewCustomProvider: {
      displayName: string;
      baseUrl: string;
      /**
       * @description The provider's key. If this is left out, the stored key stays, and `baseUrl` must then stay too. Null or an empty string removes it.
       * @default null
       */
      apiKey?: string | null;
      models: components["schemas"]["Model"][];
    };
    ConnectionConsent: {
      /** @description The URL that the user was shown. The consent is refused if the connection has another by now. */
      baseUrl: string;
    };
    NewConnection: {
      /** @description The connection is called at `/broker/{id}`. */
      id: string;
      name?: string | null;
      baseUrl: string;
      /**
       * @description How the secret is sent. The default is as a bearer token.
       * @default null
       */
      auth?: components["schemas"]["SecretPlacement"] | null;
      /**
       * @description Whose secret is sent. The default is `org`. It cannot be changed later.
       * @enum {string|null}
       */
      secretFrom?: "org" | "user_credential" | "provider_token" | null;
      /** @description The org's secret. */
      secret?: string | null;
      /** @description The name of each user's stored credential, or the id of the provider. The default is the connection's id. */
      secretName?: string | null;
      /**
       * @description The default is `none`.
       * @enum {string|null}
       */
      protocol?: "none" | "anthropic" | "openai" | "google" | "github" | null;
      /** @description What may be asked of the service. It is required unless `protocol` has default rules. */
      rules?: string[] | null;
      /**
       * @description Users with this role or a higher one may use the connection, as may the teams that hold it. The default is `member`.
       * @enum {string|null}
       */
      leastRole?: "viewer" | "member" | "admin" | "owner" | null;
    };
    /** @description How the secret is sent. */
    SecretPlacement: {
      /** @enum {string} */
      style: "bearer" | "header" | "basic" | "query";
      /**
       * @description The name of the header or of the query parameter. For `basic` it is the user name, and without it the secret is
       *     sent as the user name.
       */
      name?: string | null;
      /** @description A word that goes before the secret in a header, such as `Token`. */
      prefix?: string | null;
    };
    /** @description Only `rules`, `leastRole` and `enabled` apply to a built-in connection or a custom provider. */
    ConnectionPatch: {
      name?: string | null;
      /** @description A new URL needs `secret` again, or each user's consent again. */
      baseUrl?: string | null;
      /** @description A new way of sending the org's secret needs `secret` again. */
      auth?: components["schemas"]["SecretPlacement"] | null;
      secret?: string | null;
      /** @description Replaces the whole list. Null brings the defaults back. */
      rules?: string[] | null;
      /** @enum {string|null} */
      leastRole?: "viewer" | "member" | "admin" | "owner" | null;
      enabled?: boolean | null;
    };
    AgentConnections: {
      /** @description The ids of the connections that the agent may call. */
      connections: string[];
    };
    /** @description Without `userId` and `sessionId`, the budget is the org's. It replaces the one with the same holder and period. */
    NewBudget: {
      userId?: string | null;
      sessionId?: string | null;
      /** @enum {string} */
      period: "day" | "month";
      /** @description Input, output and estimated tokens together. */
      maxTokens?: number | null;
      maxRequests?: number | null;
    };
    NewWorkSession: {
      workspace: string;
      /** @default null */
      title?: string | null;
      /**
       * @description Who in the org may enter. If this is left out, the org's default applies. A work session that a delegated token
       *     starts is always private.
       * @enum {string|null}
       */
      visibility?: "private" | "org_visible" | "org_joinable" | null;
      /** @default null */
      parentSessionId?: string | null;
      /** @description The user who will own the work session. Naming anyone but the caller needs the `platform` scope. */
      userId?: string | null;
      /**
       * @description The default is `interactive`. Any other purpose needs the `platform` scope.
       * @enum {string|null}
       */
      purpose?: "interactive" | "orchestrator" | "workflow" | null;
    };
    BulkDelete: {
      sessionIds: string[];
    };
    WorkSessionPatch: {
      /** @default null */
      title?: string | null;
      /**
       * @description Who in the org may enter. Null makes the work session follow the org's default again.
       * @default null
       * @enum {string|null}
       */
      visibility?: "private" | "org_visible" | "org_joinable" | null;
      /**
       * @description Setting the status needs the `platform` scope.
       * @default null
       * @enum {string|null}
       */
      status?:
        | "initializing"
        | "running"
        | "idle"
        | "restoring"
        | "hibernating"
        | "hibernated"
        | "terminated"
        | "archived"
        | "error"
        | null;
      /**
       * @description Setting the tunnel URLs needs the `platform` scope.
       * @default null
       */
      tunnelUrls?: components["schemas"]["TunnelUrls"] | null;
      /**
       * @description If true, the runner token is replaced in the same transaction. Use it when the new visibility takes away the
       *     terminals of people who may have read that token.
       * @default null
       */
      replaceRunnerToken?: boolean | null;
    };
    Message: {
      /** @description The text of the message, which reaches the runner unchanged. */
      content: string;
    };
    NewParticipant: {
      /** @default null */
      userId?: string | null;
      /**
       * Format: email
       * @description Names the user by address, which must be proven or vouched for.
       * @default null
       */
      email?: string | null;
      /** @description Shares the work session with whoever is in this team, for as long as they are. */
      teamId?: string | null;
      /**
       * @description The participant's role. The default is `collaborator`.
       * @enum {string|null}
       */
      role?: "viewer" | "collaborator" | null;
      /**
       * @description If true, the runner token is replaced in the same transaction. Use it when making a viewer of a collaborator,
       *     who may have read that token.
       */
      replaceRunnerToken?: boolean | null;
    };
    NewShareLink: {
      /**
       * @description The role that the link gives. The default is `collaborator`.
       * @enum {string|null}
       */
      role?: "viewer" | "collaborator" | null;
      /** Format: date-time */
      expiresAt?: string | null;
      maxUses?: number | null;
    };
    RunnerTokenRequest: {
      /**
       * @description How the sandbox tokens are signed. With `EdDSA`, the sandbox gets only a public key. If this is left out, the
       *     work session keeps its algorithm, which at first is `HS256`.
       * @enum {string|null}
       */
      algorithm?: "HS256" | "EdDSA" | null;
    };
    /**
     * @description Each of these stays as an earlier call set it unless it is given. Null lifts it. They hold for all of the work
     *     session's broker tokens.
     */
    EnvironmentRequest: {
      /**
       * @description If true, the reply holds a broker token and no secret.
       * @default null
       */
      brokered?: boolean | null;
      /**
       * @description The only connections that the work session may use.
       * @default null
       */
      connections?: string[] | null;
      /**
       * @description The only models that it may use. A final `*` stands for any ending.
       * @default null
       */
      models?: string[] | null;
      /**
       * @description The only repository on GitHub that it may use.
       * @default null
       */
      repository?: string | null;
      /**
       * @description If true, it may read, fetch and run models, and change nothing.
       * @default null
       */
      readOnly?: boolean | null;
    };
    NewBoard: {
      name: string;
    };
    BoardPatch: {
      name?: string | null;
      /** @description The members who may add agents to the board, besides its creator. Only an admin may set this. */
      memberIds?: string[] | null;
    };
    NewAgent: {
      name: string;
      /**
       * @description The kind of agent. The default is `board`.
       * @enum {string|null}
       */
      kind?: "board" | "lead" | "main" | null;
      /** @default null */
      boardId?: string | null;
      /** @description The boards that a main agent may enter. */
      boardIds?: string[] | null;
      /** @default null */
      gatewayId?: string | null;
      /**
       * @description Imports an existing token, which the agent then goes on using. Only an admin may give this.
       * @default null
       */
      token?: string | null;
      /**
       * @description Imports an existing token by its PBKDF2 hash. Only an admin may give this.
       * @default null
       */
      tokenHash?: string | null;
    };
    RotateMany: {
      graceSeconds?: number | null;
      boardId?: string | null;
      gatewayId?: string | null;
      leadOnly?: boolean | null;
      /** @description `true` unless given. */
      includeMain?: boolean | null;
      /** @description Rotates at most this many, and answers with a `cursor` if more are left. 25 if only `cursor` is given. */
      limit?: number | null;
      cursor?: string | null;
    };
    AgentPatch: {
      name?: string | null;
      /** @enum {string|null} */
      kind?: "board" | "lead" | "main" | null;
      boardId?: string | null;
      boardIds?: string[] | null;
      gatewayId?: string | null;
      /**
       * @description Gives the agent to another responsible user, which only an admin may do. The agent's tokens end, and it is
       *     suspended until it is rotated.
       */
      userId?: string | null;
      /**
       * @description `updating` and `deleting` stay until they are changed. With any other value, the status again follows from when
       *     the agent was last seen.
       * @enum {string|null}
       */
      status?: "provisioning" | "online" | "offline" | "updating" | "deleting" | null;
    };
    Rotate: {
      /** @description The old token goes on working for this many seconds. By default it ends at once. */
      graceSeconds?: number | null;
    };
    EmailSignIn: {
      email: string;
      password: string;
    };
    DashboardLogin: {
      username: string;
      password: string;
    };
    NewDashboardUser: {
      username: string;
      password: string;
      /** @default null */
      display_name?: string | null;
      /**
       * Format: email
       * @default null
       */
      email?: string | null;
      /** @enum {string|null} */
      role?: "viewer" | "member" | "admin" | "owner" | null;
    };
    DashboardUserPatch: {
      id: string;
      /** @enum {string|null} */
      role?: "viewer" | "member" | "admin" | "owner" | null;
      disabled?: boolean | null;
      /** @description The opposite of `disabled`. It can be given as 0 or 1. */
      is_approved?: boolean | null;
      /** @default null */
      display_name?: string | null;
      /**
       * Format: email
       * @default null
       */
      email?: string | null;
      /**
       * @description This field is refused. To change someone's password, issue a reset link.
       * @default null
       */
      password?: string | null;
    };
    DashboardUserId: {
      id: string;
    };
    DashboardReview: {
      /** @description The id of the access request. The name `request_id` is accepted too. */
      id: string;
      /** @enum {string} */
      action: "approve" | "reject";
      /** @enum {string|null} */
      role?: "viewer" | "member" | "admin" | "owner" | null;
      /** @default null */
      note?: string | null;
    };
    NewV1Agent: {
      name: string;
      /** @default null */
      board_id?: string | null;
      /** @default null */
      gateway_id?: string | null;
      is_board_lead?: boolean | null;
      /**
       * @description Set this to `main` to make a main agent. Leaving out the board does not make one.
       * @enum {string|null}
       */
      kind?: "board" | "lead" | "main" | null;
    };
    Health: {
      status: string;
      /** Format: date-time */
      timestamp: string;
    };
    Allowed: {
      allowed: boolean;
      principal: components["schemas"]["Principal"];
    };
    Principal: {
      /** @enum {string} */
      type: "user" | "shared_key" | "agent" | "runner" | "scim" | "anonymous" | "system";
      id: string;
      /**
       * @description The caller's role in the org, lowered to its credential's ceiling. It is absent for an agent.
       * @enum {string|null}
       */
      role?: "viewer" | "member" | "admin" | "owner" | null;
      /**
       * Format: email
       * @description The user's address. It is given only if it is proven or vouched for.
       */
      email?: string | null;
      /** @description The names of the user's teams, if they are in any. At most 100 are named. */
      teams?: string[] | null;
      /** @description Present if the user is in more teams than `teams` names. */
      teamsIncomplete?: boolean | null;
      /**
       * @description The caller's role in the work session, if the question was about one.
       * @enum {string|null}
       */
      sessionRole?: "viewer" | "collaborator" | "owner" | null;
      /** @description The agent that acts for this user. */
      viaAgent?: string | null;
      /** @description This field and the next two are given for an access token. */
      clientId?: string | null;
      /** @description The scopes that the token gives now. */
      scopes?: string[] | null;
      /** Format: date-time */
      expiresAt?: string | null;
    };
    CheckAnswers: {
      answers: components["schemas"]["CheckAnswer"][];
    };
    CheckAnswer: {
      allowed: boolean;
      principal?: components["schemas"]["Principal"] | null;
      basis?: components["schemas"]["GuardBasis"] | null;
      /**
       * @description This field and the next two say why a question was refused.
       * @enum {string|null}
       */
      code?:
        | "VALIDATION_ERROR"
        | "AUTH_MISSING"
        | "AUTH_INVALID"
        | "FORBIDDEN"
        | "NOT_FOUND"
        | "METHOD_NOT_ALLOWED"
        | "CONFLICT"
        | "PAYLOAD_TOO_LARGE"
        | "UPGRADE_REQUIRED"
        | "RATE_LIMIT_EXCEEDED"
        | "SESSION_LIMIT"
        | "LIMIT_REACHED"
        | "BUDGET_EXCEEDED"
        | "CONNECTION_NOT_READY"
        | "UPSTREAM_UNREACHABLE"
        | "MFA_REQUIRED"
        | "MFA_ENROLLMENT_REQUIRED"
        | "REAUTH_REQUIRED"
        | "PENDING_APPROVAL"
        | "ACCOUNT_DISABLED"
        | "SETUP_REQUIRED"
        | "EMAIL_PROOF_REQUIRED"
        | "MISSING_PARAMS"
        | "INVALID_STATE"
        | "TOKEN_EXCHANGE_FAILED"
        | "GITHUB_PROFILE_FAILED"
        | "NO_EMAIL"
        | "EMAIL_NOT_VERIFIED"
        | "OAUTH_ERROR"
        | "INTERNAL_ERROR"
        | "SERVICE_UNAVAILABLE"
        | "CONFIGURATION_ERROR"
        | "REVOCATION_PENDING"
        | "SANDBOX_UNAVAILABLE"
        | null;
      error?: string | null;
      /** @enum {string|null} */
      oauthError?:
        | "invalid_request"
        | "invalid_client"
        | "invalid_grant"
        | "invalid_scope"
        | "invalid_target"
        | "unsupported_grant_type"
        | "unsupported_token_type"
        | "access_denied"
        | "authorization_pending"
        | "slow_down"
        | "expired_token"
        | "unauthorized_client"
        | "unsupported_response_type"
        | "invalid_redirect_uri"
        | "invalid_client_metadata"
        | "invalid_token"
        | "insufficient_scope"
        | "login_required"
        | "consent_required"
        | "request_not_supported"
        | "request_uri_not_supported"
        | null;
    };
    /** @description What a guard needs in order to keep an answer. */
    GuardBasis: {
      subjects: string[];
      settings: string;
      /**
       * Format: int64
       * @description The answer holds for at most this long, counted from when the guard sent the request.
       */
      lifeMs: number;
    };
    GuardLease: {
      position: string;
      /** @description An answer may be kept only if its basis names these same settings. */
      settings: string;
      /** @description Every answer must be dropped. */
      dropAll: boolean;
      /** @description The answers that rest on one of these subjects must be dropped. */
      drop: string[];
      /**
       * Format: int64
       * @description The guard may answer from memory for this long, counted from when it sent the request.
       */
      leaseMs: number;
    };
    SignInProvider: {
      id: string;
      displayName: string;
      /** @description Either `oauth2` or `oidc`. */
      protocol: string;
    };
    SignInConfig: {
      /** @enum {string} */
      mode: "multi-user" | "single-token" | "disabled";
      setupRequired: boolean;
      passwordSignUpEnabled: boolean;
      /** @enum {string} */
      signUpPolicy: "open" | "approval" | "invite_only";
      passkeysOnly: boolean;
      /** @description Whether people can prove an address, and reset a forgotten password, by mail. */
      mailEnabled: boolean;
      mailSignInEnabled: boolean;
      orgName: string;
      /** Format: uint */
      passwordMinLength: number;
    };
    GoTo: {
      url: string;
    };
    SignedIn: {
      user: components["schemas"]["User"];
      session: components["schemas"]["IssuedLoginSession"];
      /**
       * @description Given for an account that has a password. Send it with a later sign-in to skip the delay that other people's
       *     guesses cause.
       */
      browserToken?: string | null;
    };
    User: {
      id: string;
      /** Format: email */
      email: string | null;
      /** @description Whether a provider has proven the address. */
      emailVerified: boolean;
      /** @enum {string} */
      emailTrust: "claimed" | "vouched" | "proven";
      username?: string | null;
      name?: string | null;
      avatarUrl?: string | null;
      githubId?: string | null;
      githubUsername?: string | null;
      gitName?: string | null;
      gitEmail?: string | null;
      onboardingCompleted: boolean;
      /** Format: int64 */
      idleTimeoutSeconds: number;
      modelPreferences?: string[] | null;
      /** @description The host platform's description of the models that a sandbox offers. Lists of users leave it out. */
      discoveredModels?: unknown[] | null;
      /** Format: int64 */
      maxActiveSessions?: number | null;
      /** @enum {string} */
      uiQueueMode: "followup" | "collect" | "steer";
      /**
       * @description The higher of `ownRole` and the roles of the user's teams.
       * @enum {string}
       */
      role: "viewer" | "member" | "admin" | "owner";
      /**
       * @description The role that the user would have without their teams.
       * @enum {string}
       */
      ownRole: "viewer" | "member" | "admin" | "owner";
      disabled: boolean;
      /** @description The account has no way in yet. The first sign-in that proves its address claims it. */
      awaitsClaim: boolean;
      hasPassword: boolean;
      /** @description Whether a passkey or an authenticator app is enrolled. */
      hasSecondFactor: boolean;
      /** @description The ids of the providers that this user can sign in with. */
      linkedProviders: string[];
      /** Format: date-time */
      lastLoginAt?: string | null;
      /** Format: date-time */
      createdAt: string;
      /** Format: date-time */
      updatedAt: string;
    };
    IssuedLoginSession: {
      id: string;
      /** @description The login session's token. It is absent in cookie mode, so that no script can read it. */
      token?: string | null;
      /** Format: date-time */
      expiresAt: string;
    };
    /** @description Both fields are always true. Some clients read `ok`, and others read `success`. */
    Done: {
      ok: boolean;
      success: boolean;
    };
    /** @description The mail is sent if it may be. The reply does not say whether it was. */
    MailAsked: {
      ok: boolean;
    };
    ProvenAddress: {
      /** Format: email */
      email: string;
    };
    WebAuthnOptions: {
      publicKey: unknown;
    };
    RelatedOrigins: {
      origins: string[];
    };
    Progress: {
      /** @enum {string} */
      status: "pending" | "approved" | "rejected";
    };
    PublicInvite: {
      code: string;
      /** @enum {string} */
      role: "viewer" | "member" | "admin" | "owner";
      orgName: string;
      /** @enum {string} */
      status: "valid" | "expired" | "accepted";
    };
    Me: {
      user: components["schemas"]["User"];
      /** @description Whether each provider is linked. */
      providers: {
        [key: string]: boolean;
      };
      orgModelPreferences?: string[] | null;
      /** @description Whether the org requires a second factor that this user lacks. Most routes refuse them until they enroll one. */
      mfaEnrollmentRequired: boolean;
    };
    OneUser: {
      user: components["schemas"]["User"];
    };
    LoginSessions: {
      sessions: components["schemas"]["LoginSession"][];
      /** @description Send this as `cursor` to get the next page. It is absent on the last page. */
      cursor?: string | null;
    };
    LoginSession: {
      id: string;
      /** @description How the user signed in: a provider's id, `password` or `passkey`. */
      provider: string;
      /** @description Whether the present request was made with this login session. */
      current: boolean;
      ip?: string | null;
      userAgent?: string | null;
      /** Format: date-time */
      createdAt: string;
      /** Format: date-time */
      lastUsedAt?: string | null;
      /** Format: date-time */
      expiresAt: string;
    };
    /** @description An org's LLM key or a user's credential, without the secret. */
    StoredKey: {
      id: string;
      provider: string;
      isSet: boolean;
      setBy?: string | null;
      /** Format: date-time */
      createdAt: string;
      /** Format: date-time */
      updatedAt: string;
    };
    ApiKeys: {
      keys: components["schemas"]["ApiKey"][];
      /** @description Send this as `cursor` to get the next page. It is absent on the last page. */
      cursor?: string | null;
    };
    ApiKey: {
      id: string;
      name: string;
      prefix: string;
      scopes: string[];
      /**
       * @description The key acts with this role at most.
       * @enum {string|null}
       */
      role: "viewer" | "member" | "admin" | "owner" | null;
      /** Format: date-time */
      createdAt: string;
      /** Format: date-time */
      lastUsedAt: string | null;
      /** Format: date-time */
      expiresAt: string | null;
    };
    IssuedApiKey: {
      id: string;
      name: string;
      prefix: string;
      scopes: string[];
      /**
       * @description The key acts with this role at most.
       * @enum {string|null}
       */
      role: "viewer" | "member" | "admin" | "owner" | null;
      /** Format: date-time */
      createdAt: string;
      /** Format: date-time */
      lastUsedAt: string | null;
      /** Format: date-time */
      expiresAt: string | null;
      /** @description The key itself, which is shown only this once. */
      token: string;
    };
    Accepted: {
      ok: boolean;
      /**
       * @description The caller's role after accepting the invite.
       * @enum {string}
       */
      role: "viewer" | "member" | "admin" | "owner";
    };
    Matrix: {
      surfaces: components["schemas"]["SurfaceRoles"][];
    };
    /** @description One row of the permission matrix. */
    SurfaceRoles: {
      name: string;
      /** @enum {string} */
      read: "viewer" | "member" | "admin" | "owner";
      /** @enum {string} */
      write: "viewer" | "member" | "admin" | "owner";
      /** @description Whether this is one of Keyward's own surfaces, whose roles cannot be changed. */
      builtIn: boolean;
    };
    SecondFactors: {
      /** @description Whether an authenticator app is enrolled. */
      totp: boolean;
      /** Format: int64 */
      passkeys: number;
      /** Format: int64 */
      recoveryCodesLeft: number;
      /** @description Whether the org requires this user to have a second factor. */
      required: boolean;
      /** @description Whether the org accepts only passkeys as a second factor. */
      passkeysOnly: boolean;
    };
    Passkeys: {
      passkeys: components["schemas"]["Passkey"][];
      /** @description Send this as `cursor` to get the next page. It is absent on the last page. */
      cursor?: string | null;
    };
    Passkey: {
      id: string;
      name: string;
      /** @description Whether the passkey is copied between the person's devices. */
      synced: boolean;
      /** Format: date-time */
      lastUsedAt?: string | null;
      /** Format: date-time */
      createdAt: string;
    };
    AddedPasskey: {
      passkey: components["schemas"]["Passkey"];
      /** @description The recovery codes, if this is the user's first factor. They are shown only this once. */
      recoveryCodes?: string[] | null;
    };
    TotpSetup: {
      /** @description The secret in base32, for typing into an app by hand. */
      secret: string;
      uri: string;
      /** @description A QR code of `uri`, as an SVG picture in a `data:` URL. */
      qrCode: string;
    };
    TotpConfirmed: {
      ok: boolean;
      /** @description The recovery codes, if this is the user's first factor. They are shown only this once. */
      recoveryCodes?: string[] | null;
    };
    RecoveryCodes: {
      recoveryCodes: string[];
    };
    DeviceAsk: {
      clientId: string;
      /** @description The name that the device gave itself. Keyward does not verify it. */
      name?: string | null;
      scopes: string[];
      /** @enum {string} */
      status: "pending" | "approved" | "denied";
      /** @description The IP address that the request came from. */
      ip?: string | null;
      userAgent?: string | null;
      /** Format: date-time */
      expiresAt: string;
      /** Format: date-time */
      createdAt: string;
      /**
       * Format: int64
       * @description The API key that the device gets will last for this many days.
       */
      tokenLifetimeDays: number;
    };
    Delegations: {
      delegations: components["schemas"]["Delegation"][];
      /** @description Send this as `cursor` to get the next page. It is absent on the last page. */
      cursor?: string | null;
    };
    /** @description A user's permission for one agent to act for them. */
    Delegation: {
      id: string;
      userId: string;
      agentId: string;
      agentName: string;
      scopes: string[];
      /** @description The only work session that the agent may touch. */
      sessionId?: string | null;
      /** @description The connections that the agent may call through the broker for the user. */
      connections: string[];
      /** Format: date-time */
      expiresAt: string;
      /** Format: date-time */
      createdAt: string;
    };
    OneDelegation: {
      delegation: components["schemas"]["Delegation"];
    };
    ServiceToken: {
      token: string;
      /** Format: date-time */
      expiresAt: string;
    };
    KeySet: {
      keys: components["schemas"]["PublicKey"][];
    };
    PublicKey: {
      kid: string;
      kty: string;
      crv: string;
      alg: string;
      use: string;
      x: string;
    };
    SigningKeys: {
      keys: components["schemas"]["SigningKey"][];
      /** @description The RSA keys of OpenID Connect. There are none until the first ID token is needed. */
      idTokenKeys: components["schemas"]["SigningKey"][];
    };
    SigningKey: {
      id: string;
      /** @enum {string} */
      state: "next" | "current" | "retired";
      /** Format: date-time */
      signingSince?: string | null;
      /** Format: date-time */
      expiresAt?: string | null;
      /** Format: date-time */
      createdAt: string;
    };
    RegisteredClient: {
      client_id: string;
      /** Format: int64 */
      client_id_issued_at: number;
      client_secret?: string | null;
      /**
       * Format: int64
       * @description 0, because a secret lasts as long as its client.
       */
      client_secret_expires_at?: number | null;
      client_name: string;
      redirect_uris: string[];
      grant_types: string[];
      response_types: string[];
      token_endpoint_auth_method: string;
      jwks_uri?: string | null;
      jwks?: unknown;
    };
    DeviceAuthorization: {
      device_code: string;
      user_code: string;
      verification_uri: string;
      verification_uri_complete: string;
      /** Format: int64 */
      expires_in: number;
      /** Format: int64 */
      interval: number;
    };
    TokenReply: {
      access_token: string;
      token_type: string;
      /** Format: int64 */
      expires_in?: number | null;
      scope: string;
      issued_token_type?: string | null;
      refresh_token?: string | null;
      id_token?: string | null;
    };
    Introspection: {
      active: boolean;
      iss?: string | null;
      sub?: string | null;
      /** @enum {string|null} */
      sub_type?: "user" | "shared_key" | "agent" | "runner" | "scim" | "anonymous" | "system" | null;
      token_type?: string | null;
      scope?: string | null;
      /** @enum {string|null} */
      role?: "viewer" | "member" | "admin" | "owner" | null;
      /**
       * Format: email
       * @description The user's address. It is given only if it is proven or vouched for.
       */
      username?: string | null;
      /** Format: int64 */
      exp?: number | null;
      /** Format: int64 */
      iat?: number | null;
      /**
       * Format: uri
       * @description The one resource at which an access token is good. A resource must refuse a token that does not name it here.
       */
      aud?: string | null;
      /** @description The client that holds an access token. */
      client_id?: string | null;
      /** @description The agent that acts for the subject. */
      act?: components["schemas"]["Acting"] | null;
      /** @description The only work session that the token may touch. */
      session_id?: string | null;
    };
    Acting: {
      sub: string;
    };
    IdTokenKeySet: {
      keys: unknown[];
    };
    /** @description Everything that the consent page shows. */
    AuthorizationRequest: {
      /** @enum {string} */
      nextStep: "ready" | "needs_consent" | "needs_sign_in" | "not_allowed";
      clientId: string;
      /** @description Unless an admin registered the client, this is only what it calls itself. */
      clientName: string;
      /** @enum {string} */
      source: "admin" | "document" | "registration";
      /** @description The host that serves the client's metadata document, if it has one. */
      documentHost?: string | null;
      redirectUri: string;
      /** @description A host name, `localhost`, or an app's scheme and a colon. */
      redirectHost: string;
      /** @description The answer goes to a program on the person's device, and any program there could be listening. */
      isOnDevice: boolean;
      resourceName?: string | null;
      /** Format: uri */
      resourceUrl?: string | null;
      scopes: components["schemas"]["AskedScope"][];
      /** @description The app keeps its access until it is disconnected, or goes unused for 30 days. */
      staysConnected: boolean;
    };
    AskedScope: {
      name: string;
      description: string;
      /** @description It is false if the person's role is too low. The scope is then left out of the approval. */
      isGrantable: boolean;
    };
    RedirectTo: {
      redirectTo: string;
    };
    ConnectedApps: {
      apps: components["schemas"]["ConnectedApp"][];
      /** @description Send this as `cursor` to get the next page. It is absent on the last page. */
      cursor?: string | null;
    };
    /** @description What a user has let one installation of a client do. */
    ConnectedApp: {
      id: string;
      userId: string;
      userName?: string | null;
      clientId: string;
      /** @description Unless an admin registered the client, this is only what it calls itself. */
      clientName: string;
      /** @enum {string} */
      source: "admin" | "document" | "registration";
      /** @description The host of the client's metadata document, or else the one that its code was sent to. */
      host: string;
      /** @description The three fields about the resource are absent for an app that only signs the user in. */
      resourceId?: string | null;
      resourceName?: string | null;
      /** Format: uri */
      resourceUrl?: string | null;
      scopes: string[];
      /** @description It has a refresh token. */
      staysConnected: boolean;
      /** Format: date-time */
      lastUsedAt: string;
      /** Format: date-time */
      expiresAt: string;
      /** Format: date-time */
      createdAt: string;
    };
    Resources: {
      resources: components["schemas"]["Resource"][];
      /** @description Send this as `cursor` to get the next page. It is absent on the last page. */
      cursor?: string | null;
    };
    /** @description An MCP server or an API for which Keyward issues access tokens. */
    Resource: {
      id: string;
      /** Format: uri */
      url: string;
      name: string;
      /** @enum {string} */
      leastRole: "viewer" | "member" | "admin" | "owner";
      scopes: components["schemas"]["ResourceScope"][];
      allowsAgents: boolean;
      isDefault: boolean;
      /** Format: date-time */
      createdAt: string;
      /** Format: date-time */
      updatedAt: string;
    };
    OneResource: {
      resource: components["schemas"]["Resource"];
    };
    OAuthClients: {
      clients: components["schemas"]["OAuthClient"][];
      /** @description Send this as `cursor` to get the next page. It is absent on the last page. */
      cursor?: string | null;
    };
    OAuthClient: {
      /** @description Its `client_id`. */
      id: string;
      /** @enum {string} */
      source: "admin" | "document" | "registration";
      name: string;
      redirectUris: string[];
      logoutUris: string[];
      /** @enum {string} */
      leastRole: "viewer" | "member" | "admin" | "owner";
      /** @description It has no secret. */
      isPublic: boolean;
      skipsConsent: boolean;
      /** Format: date-time */
      lastUsedAt?: string | null;
      /**
       * Format: date-time
       * @description A client that registered itself is forgotten at this time, unless it is used before then.
       */
      expiresAt?: string | null;
      /** Format: date-time */
      createdAt: string;
    };
    OneClient: {
      client: components["schemas"]["OAuthClient"];
      /** @description Shown only when it is made. */
      secret?: string | null;
    };
    ClientPolicy: {
      /** @description Whether clients may call `POST /oauth/register`. */
      registration: boolean;
      /** @description Whether a client's id may be the URL of its metadata document. */
      metadataDocuments: boolean;
      /** @description If this is not null, a document must be on one of these hosts, and a registered client's answers must go to one. */
      allowedHosts: string[] | null;
    };
    Sites: {
      sites: components["schemas"]["Site"][];
      /** @description Send this as `cursor` to get the next page. It is absent on the last page. */
      cursor?: string | null;
    };
    /** @description A host whose proxy asks Keyward about each visitor. */
    Site: {
      id: string;
      url: string;
      name: string;
      /** @enum {string} */
      leastRole: "viewer" | "member" | "admin" | "owner";
      /** Format: date-time */
      createdAt: string;
      /** Format: date-time */
      updatedAt: string;
    };
    OneSite: {
      site: components["schemas"]["Site"];
    };
    Org: {
      id: string;
      name: string;
      allowedEmailDomain?: string | null;
      allowedEmails?: string | null;
      domainGatingEnabled: boolean;
      emailAllowlistEnabled: boolean;
      /** @enum {string} */
      signUpPolicy: "open" | "approval" | "invite_only";
      passwordSignUpEnabled: boolean;
      /** @enum {string} */
      defaultSessionVisibility: "private" | "org_visible" | "org_joinable";
      /** @enum {string} */
      requireMfa: "nobody" | "admins" | "everyone";
      /** @description If true, everyone must have a passkey, and must use it to sign in. */
      passkeysOnly: boolean;
      /** @description The kinds of mail that are not sent. */
      mutedMail: (
        | "address_proof"
        | "password_reset"
        | "sign_in_code"
        | "invite"
        | "access_request"
        | "access_decision"
        | "new_browser"
        | "new_key"
        | "factor_change"
        | "new_provider"
        | "new_app"
        | "password_change"
        | "address_change"
        | "budget"
        | "test"
      )[];
      /** @description If true, and mail is set up, people can sign in with a code that is mailed to them. */
      mailSignInEnabled: boolean;
      /** @description If true, a work session's environment is given only in its brokered form, which holds no secret. */
      brokeredOnly: boolean;
      /**
       * Format: int64
       * @description A login session ends when it has not been used for this many seconds.
       */
      loginIdleSeconds?: number | null;
      /**
       * Format: int64
       * @description No API key works for more than this many days after it was made.
       */
      maxKeyDays?: number | null;
      /** @description The types of frame that each role in a work session may send to its runner. */
      allowedFrames?: components["schemas"]["AllowedFrames"] | null;
      modelPreferences?: string[] | null;
      /** Format: date-time */
      createdAt: string;
      /** Format: date-time */
      updatedAt: string;
    };
    Overview: {
      counts: components["schemas"]["Counts"];
      /** @description The sign-ins of each of the last 30 days, oldest first. */
      signIns: components["schemas"]["SignInDay"][];
      warnings: (
        | "auth_disabled"
        | "sign_up_open"
        | "no_owner"
        | "secrets_unreadable"
        | "key_rotation_unfinished"
        | "previous_key_removable"
        | "notices_undelivered"
        | "refusals_unrecorded"
        | "scim_token_stopped"
        | "guard_key_stopped"
      )[];
    };
    Counts: {
      /** Format: int64 */
      users: number;
      /** Format: int64 */
      agents: number;
      /** Format: int64 */
      pendingAccessRequests: number;
      /**
       * Format: int64
       * @description The number of overdue notices, each for a room that has not yet been told of a change of access.
       */
      undeliveredNotices: number;
      hasOwner: boolean;
    };
    /** @description Sign-ins on one day (UTC). */
    SignInDay: {
      date: string;
      /** Format: int64 */
      succeeded: number;
      /** Format: int64 */
      refused: number;
    };
    Diagnostics: {
      checks: components["schemas"]["Diagnostic"][];
    };
    Diagnostic: {
      /** @enum {string} */
      name:
        | "batch_refusal"
        | "shared_read"
        | "room"
        | "attempt_count"
        | "password_hash"
        | "kv"
        | "cron"
        | "https"
        | "client_address";
      /** @enum {string} */
      outcome: "passed" | "failed" | "untried";
      /** @description What was seen. */
      detail: string;
      /** @description For a failure: what it breaks, and what to do. */
      advice?: string | null;
    };
    AuditEvents: {
      events: components["schemas"]["AuditEvent"][];
      /** @description Send this as `cursor` to get the next page. It is absent on the last page. */
      cursor?: string | null;
    };
    AuditEvent: {
      id: string;
      action: string;
      /** @description The id of the user or agent that acted. */
      actor: string | null;
      /** @enum {string} */
      actorType: "user" | "shared_key" | "agent" | "runner" | "scim" | "anonymous" | "system";
      /** @description The name that the actor had when the event was recorded. */
      actorName: string | null;
      /** @description The id of the agent that acted for the user. */
      viaAgent: string | null;
      target: string | null;
      /** @description The present name of a target that is a user, an agent or a board. */
      targetName: string | null;
      detail: {
        [key: string]: unknown;
      };
      ip: string | null;
      userAgent: string | null;
      /** Format: date-time */
      createdAt: string;
    };
    MailOverview: {
      /** @description `binding` or `resend`. It is absent while mail is off, as is `from`. */
      transport?: string | null;
      /** Format: email */
      from?: string | null;
      /** @description The mail of the last week. */
      mail: components["schemas"]["Mail"][];
      cursor?: string | null;
    };
    Mail: {
      /** @enum {string} */
      kind:
        | "address_proof"
        | "password_reset"
        | "sign_in_code"
        | "invite"
        | "access_request"
        | "access_decision"
        | "new_browser"
        | "new_key"
        | "factor_change"
        | "new_provider"
        | "new_app"
        | "password_change"
        | "address_change"
        | "budget"
        | "test";
      recipient: string;
      /** @enum {string} */
      status: "pending" | "sent" | "failed";
      /** Format: int64 */
      attempts: number;
      /** @description The mail service's own reason for the last failure. */
      failure: string | null;
      /** Format: date-time */
      createdAt: string;
    };
    TestMailOutcome: {
      /** Format: email */
      to: string;
      sent: boolean;
      /** @description The mail service's own reason for refusing. */
      failure?: string | null;
    };
    WebhookEvents: {
      events: string[];
    };
    Webhooks: {
      webhooks: components["schemas"]["Webhook"][];
      /** @description Send this as `cursor` to get the next page. It is absent on the last page. */
      cursor?: string | null;
    };
    Webhook: {
      id: string;
      url: string;
      events: string[];
      enabled: boolean;
      /**
       * Format: int64
       * @description How many attempts in a row have failed.
       */
      failures: number;
      /**
       * Format: date-time
       * @description The secret before the last rotation signs too until this time.
       */
      oldSecretUntil: string | null;
      /** Format: date-time */
      createdAt: string;
    };
    IssuedWebhook: {
      webhook: components["schemas"]["Webhook"];
      /** @description Shown only this once. */
      secret: string;
    };
    OneWebhook: {
      webhook: components["schemas"]["Webhook"];
    };
    WebhookDeliveries: {
      deliveries: components["schemas"]["WebhookDelivery"][];
      /** @description Send this as `cursor` to get the next page. It is absent on the last page. */
      cursor?: string | null;
    };
    WebhookDelivery: {
      id: string;
      /** @description The value of the header `webhook-id`. */
      messageId: string;
      action: string;
      /** @enum {string} */
      status: "pending" | "sent" | "failed";
      /** Format: int64 */
      attempts: number;
      failure: string | null;
      /** Format: date-time */
      nextAttemptAt: string | null;
      /** Format: date-time */
      createdAt: string;
    };
    ProviderStatuses: {
      providers: components["schemas"]["ProviderStatus"][];
    };
    ProviderStatus: {
      id: string;
      displayName: string;
      /** @enum {string} */
      status: "unused" | "bound" | "mismatch" | "removed";
      /** @description The issuer in the settings. */
      issuer?: string | null;
      /** @description The issuer that its accounts came from, without a final slash. */
      boundIssuer?: string | null;
      /** @description The redirect URI to register with the provider. */
      callbackUrl?: string | null;
      /** Format: int64 */
      identityCount: number;
      /** @description Newest first. */
      failures: components["schemas"]["ProviderFailure"][];
    };
    ProviderFailure: {
      /** @enum {string} */
      stage: "setup" | "callback" | "exchange" | "account" | "refresh";
      /** @description In plain words. Text in quotation marks is the provider's, or at the stage `callback` a browser's. */
      cause: string;
      /** @description The word that the person's browser was sent back with. */
      error: string;
      /** Format: int64 */
      count: number;
      /** @description Of the last request that failed in this way. */
      requestId?: string | null;
      /** Format: date-time */
      firstAt: string;
      /** Format: date-time */
      lastAt: string;
    };
    LinkedIdentities: {
      identities: components["schemas"]["LinkedIdentity"][];
      /** @description Send this as `cursor` to get the next page. It is absent on the last page. */
      cursor?: string | null;
    };
    LinkedIdentity: {
      /** @description The id of the user who has this identity. */
      id: string;
      name?: string | null;
      /** Format: email */
      email?: string | null;
      /** @enum {string} */
      emailTrust: "claimed" | "vouched" | "proven";
      subject: string;
      /** @description As the provider sent them at the last sign-in. They grant nothing. */
      groups: string[];
      /** @description The person may be in more groups than these. */
      groupsIncomplete: boolean;
      /** Format: date-time */
      linkedAt: string;
    };
    ResetLink: {
      url: string;
      /** Format: date-time */
      expiresAt: string;
    };
    EveryoneSignedOut: {
      ok: boolean;
      success: boolean;
      /**
       * Format: int64
       * @description How many login sessions ended.
       */
      ended: number;
    };
    Invite: {
      id: string;
      /** @description The code is shown only to a caller who could create this invite. */
      code?: string | null;
      /** @description Given when the invite is issued: whether a mail with its link is on its way. */
      mailed?: boolean | null;
      /** Format: email */
      email?: string | null;
      /** @enum {string} */
      role: "viewer" | "member" | "admin" | "owner";
      /** @enum {string} */
      status: "valid" | "expired" | "accepted";
      /**
       * @description True if the code was revoked, or if someone who was shown it can no longer grant the invite's role. Issue
       *     the invite again to get a code that works.
       */
      codeWithdrawn: boolean;
      invitedBy: string;
      /** Format: date-time */
      acceptedAt?: string | null;
      acceptedBy?: string | null;
      /** Format: date-time */
      expiresAt: string;
      /** Format: date-time */
      createdAt: string;
    };
    AccessRequests: {
      requests: components["schemas"]["AccessRequest"][];
      /** @description Send this as `cursor` to get the next page. It is absent on the last page. */
      cursor?: string | null;
    };
    AccessRequest: {
      id: string;
      /** @description How the person asked to join: a provider's id, or `password`. */
      provider: string;
      /** Format: email */
      email: string;
      emailVerified: boolean;
      name?: string | null;
      reason?: string | null;
      /** @enum {string} */
      status: "pending" | "approved" | "rejected";
      reviewedBy?: string | null;
      /** Format: date-time */
      reviewedAt?: string | null;
      note?: string | null;
      /** Format: date-time */
      createdAt: string;
    };
    TeamSummaries: {
      teams: components["schemas"]["TeamSummary"][];
      /** @description Send this as `cursor` to get the next page. It is absent on the last page. */
      cursor?: string | null;
    };
    /** @description What every user may know of a team, in order to share with it. */
    TeamSummary: {
      id: string;
      name: string;
      /** Format: int64 */
      memberCount: number;
    };
    Teams: {
      teams: components["schemas"]["Team"][];
      /** @description Send this as `cursor` to get the next page. It is absent on the last page. */
      cursor?: string | null;
    };
    Team: {
      id: string;
      name: string;
      /**
       * @description The org role that each member has at least.
       * @enum {string|null}
       */
      role: "member" | "admin" | null;
      providerGroups: components["schemas"]["ProviderGroup"][];
      /** Format: int64 */
      memberCount: number;
      /** Format: date-time */
      createdAt: string;
      /** Format: date-time */
      updatedAt: string;
    };
    OneTeam: {
      team: components["schemas"]["Team"];
    };
    TeamMembers: {
      members: components["schemas"]["TeamMember"][];
      /** @description Send this as `cursor` to get the next page. It is absent on the last page. */
      cursor?: string | null;
    };
    /** @description A user appears once for each source that put them in the team. */
    TeamMember: {
      userId: string;
      name: string | null;
      email: string | null;
      /** @description `admin`, `scim`, or `provider:` and a provider's id. */
      source: string;
      /** Format: date-time */
      createdAt: string;
    };
    TeamGrants: {
      grants: components["schemas"]["TeamGrant"][];
      /** @description Send this as `cursor` to get the next page. It is absent on the last page. */
      cursor?: string | null;
    };
    TeamGrant: {
      id: string;
      teamId: string;
      teamName: string;
      /** @enum {string} */
      kind: "work_session" | "board" | "permission" | "resource" | "connection";
      /** @description The id of what the team holds, or the permission. */
      target: string;
      /** @description The name of a board or a resource. */
      targetName?: string | null;
      /**
       * @description The team's role in a work session.
       * @enum {string|null}
       */
      role?: "viewer" | "collaborator" | null;
      /** Format: date-time */
      createdAt: string;
    };
    IntegrationTokens: {
      tokens: components["schemas"]["IntegrationToken"][];
      /** @description Send this as `cursor` to get the next page. It is absent on the last page. */
      cursor?: string | null;
    };
    /** @description A SCIM token or a guard key, without its secret. */
    IntegrationToken: {
      id: string;
      name: string;
      prefix: string;
      createdBy: string;
      /** @description False while whoever made it is not an active admin. */
      works: boolean;
      /** Format: date-time */
      lastUsedAt: string | null;
      /** Format: date-time */
      createdAt: string;
    };
    /** @description A SCIM token or a guard key, without its secret. */
    IssuedIntegrationToken: {
      id: string;
      name: string;
      prefix: string;
      createdBy: string;
      /** @description False while whoever made it is not an active admin. */
      works: boolean;
      /** Format: date-time */
      lastUsedAt: string | null;
      /** Format: date-time */
      createdAt: string;
      /** @description Shown only this once. */
      token: string;
    };
    ImportReport: {
      dryRun: boolean;
      /** Format: uint */
      created: number;
      /** Format: uint */
      updated: number;
      /** Format: uint */
      existing: number;
      /** Format: uint */
      refused: number;
      /** @description The teams that were made because an account names them. */
      newTeams: string[];
      /** @description One for each row, in the order of the rows. */
      results: components["schemas"]["ImportResult"][];
    };
    /** @description What became of one row, or would in a real run. */
    ImportResult: {
      /** @enum {string} */
      outcome: "created" | "updated" | "exists" | "refused";
      /** @description The account's id. A dry run gives none for an account that would get a new one. */
      id?: string | null;
      /**
       * @description The role that the account has afterwards, counting its teams.
       * @enum {string|null}
       */
      role?: "viewer" | "member" | "admin" | "owner" | null;
      /** @description Why the row was refused. */
      error?: string | null;
      /** @description What was left out of a row that was not refused. */
      notes: string[];
    };
    ExportedUsers: {
      users: components["schemas"]["ExportedUser"][];
      /** @description Send this as `cursor` to get the next page. It is absent on the last page. */
      cursor?: string | null;
    };
    /** @description A user as the import takes them. No call gives a password's hash. */
    ExportedUser: {
      id: string;
      email: string | null;
      emailVerified: boolean;
      username: string | null;
      name: string | null;
      /**
       * @description The role that the user has without their teams.
       * @enum {string}
       */
      role: "viewer" | "member" | "admin" | "owner";
      disabled: boolean;
      teams: string[];
      identities: components["schemas"]["ExportedIdentity"][];
      /** Format: date-time */
      createdAt: string;
    };
    ExportedIdentity: {
      provider: string;
      subject: string;
    };
    Containment: {
      /** @description The items, newest first within each kind. At most 200 of a kind are listed. */
      items: components["schemas"]["ContainedItem"][];
      /** @description How many there are of each kind, listed or not. */
      counts: {
        [key: string]: number;
      };
      /** @description Whether some kind has more items than are listed. */
      truncated: boolean;
    };
    ContainedItem: {
      /** @enum {string} */
      kind:
        | "login_session"
        | "api_key"
        | "password"
        | "first_sign_in"
        | "passkey"
        | "authenticator_app"
        | "recovery_codes"
        | "provider"
        | "address"
        | "stored_credential"
        | "delegation"
        | "connected_app"
        | "agent"
        | "invite"
        | "invite_code"
        | "reset_link"
        | "share_link"
        | "runner_token"
        | "broker_token"
        | "connection_consent"
        | "connection"
        | "webhook"
        | "open_work_session"
        | "participant"
        | "team_member"
        | "team_groups"
        | "team_grant"
        | "integration_token"
        | "client"
        | "resource"
        | "site"
        | "account";
      /** @description To spare the item, list this id in `keep`. */
      id: string;
      name?: string | null;
      /** @description The user that the item belongs to. */
      userId?: string | null;
      /** Format: date-time */
      createdAt?: string | null;
    };
    CustomProvider: {
      id: string;
      providerId: string;
      displayName: string;
      baseUrl: string;
      hasKey: boolean;
      models: components["schemas"]["Model"][];
      setBy: string;
      /** Format: date-time */
      createdAt: string;
      /** Format: date-time */
      updatedAt: string;
    };
    Rotation: {
      currentKeyId: string;
      previousKeyIds: string[];
      /**
       * Format: int64
       * @description The number of secrets that are still sealed by a previous key.
       */
      remaining: number;
      /**
       * Format: int64
       * @description The number of secrets that are sealed by a key which is in neither setting.
       */
      unreadable: number;
      /** @description True if `ENCRYPTION_KEY_PREVIOUS` is set, and no secret needs it any more. */
      previousKeysRemovable: boolean;
      /** @description Only after a step with a `limit` or a `cursor` that is not the last. */
      cursor?: string | null;
    };
    OwnConnections: {
      connections: components["schemas"]["OwnConnection"][];
    };
    /** @description A connection as one user's sandboxes find it. */
    OwnConnection: {
      id: string;
      name: string;
      baseUrl: string;
      /** @enum {string} */
      secretFrom: "org" | "user_credential" | "provider_token";
      secretName: string;
      rules: string[];
      /** @enum {string} */
      status: "ready" | "not_allowed" | "needs_consent" | "needs_secret";
      hasConsent: boolean;
    };
    UsageReport: {
      total: components["schemas"]["UsageTotal"];
      /** @description At most 500 groups. Days come in order, and other groups largest first. */
      usage: components["schemas"]["UsageTotal"][];
    };
    UsageTotal: {
      /** @description The date, id or model that the group shares. It is empty for calls with no work session or no model. */
      key: string;
      /** @description The name of a user or a work session. */
      name: string | null;
      /** Format: int64 */
      requests: number;
      /**
       * Format: int64
       * @description Cached input is included.
       */
      inputTokens: number;
      /** Format: int64 */
      outputTokens: number;
      /**
       * Format: int64
       * @description An estimate for replies that reported no count, or that were cut short. Budgets count it too.
       */
      estimatedTokens: number;
    };
    OwnBudgets: {
      budgets: components["schemas"]["Budget"][];
    };
    Budget: {
      id: string;
      userId: string | null;
      sessionId: string | null;
      /** @description The name of the user or the work session. */
      name: string | null;
      /** @enum {string} */
      period: "day" | "month";
      /** Format: int64 */
      maxTokens: number | null;
      /** Format: int64 */
      maxRequests: number | null;
      /** Format: int64 */
      usedTokens: number;
      /** Format: int64 */
      usedRequests: number;
      /** @enum {string} */
      level: "ample" | "nearly_spent" | "spent";
      /** Format: date-time */
      resetsAt: string;
      /** Format: date-time */
      createdAt: string;
    };
    Connections: {
      connections: components["schemas"]["Connection"][];
    };
    Connection: {
      id: string;
      /** @enum {string} */
      kind: "built_in" | "custom_provider" | "added";
      name: string;
      baseUrl: string;
      auth: components["schemas"]["SecretPlacement"];
      /** @enum {string} */
      secretFrom: "org" | "user_credential" | "provider_token";
      secretName: string;
      /** @description Whether the org's secret is set. */
      hasSecret: boolean;
      /** @enum {string} */
      protocol: "none" | "anthropic" | "openai" | "google" | "github";
      rules: string[];
      hasDefaultRules: boolean;
      /** @enum {string} */
      leastRole: "viewer" | "member" | "admin" | "owner";
      enabled: boolean;
    };
    OneConnection: {
      connection: components["schemas"]["Connection"];
    };
    Budgets: {
      budgets: components["schemas"]["Budget"][];
      /** @description Send this as `cursor` to get the next page. It is absent on the last page. */
      cursor?: string | null;
    };
    OneBudget: {
      budget: components["schemas"]["Budget"];
    };
    WorkSessions: {
      sessions: components["schemas"]["ListedWorkSession"][];
      cursor?: string | null;
      hasMore: boolean;
    };
    ListedWorkSession: {
      id: string;
      /** @description The id of the user who owns the work session. */
      userId: string;
      workspace: string;
      /** @enum {string} */
      status:
        | "initializing"
        | "running"
        | "idle"
        | "restoring"
        | "hibernating"
        | "hibernated"
        | "terminated"
        | "archived"
        | "error";
      /** @enum {string} */
      purpose: "interactive" | "orchestrator" | "workflow";
      title?: string | null;
      /**
       * @description This is absent when the org's default applies.
       * @enum {string|null}
       */
      visibility?: "private" | "org_visible" | "org_joinable" | null;
      parentSessionId?: string | null;
      isOrchestrator: boolean;
      tunnelUrls?: components["schemas"]["TunnelUrls"] | null;
      /** Format: date-time */
      createdAt: string;
      /** Format: date-time */
      lastActiveAt: string;
      /**
       * @description The caller's role in the work session.
       * @enum {string}
       */
      role: "viewer" | "collaborator" | "owner";
      isOwner: boolean;
      ownerName?: string | null;
      ownerEmail?: string | null;
      /**
       * @description An address that is only `claimed` was typed by its user, and may be anyone's.
       * @enum {string}
       */
      ownerEmailTrust: "claimed" | "vouched" | "proven";
      ownerAvatarUrl?: string | null;
      /**
       * Format: int64
       * @description The people with whom it is shared by name or by a link. The owner is not counted.
       */
      participantCount: number;
    };
    Started: {
      ok: boolean;
      session: components["schemas"]["WorkSession"];
      websocketUrl: string;
    };
    WorkSession: {
      id: string;
      /** @description The id of the user who owns the work session. */
      userId: string;
      workspace: string;
      /** @enum {string} */
      status:
        | "initializing"
        | "running"
        | "idle"
        | "restoring"
        | "hibernating"
        | "hibernated"
        | "terminated"
        | "archived"
        | "error";
      /** @enum {string} */
      purpose: "interactive" | "orchestrator" | "workflow";
      title?: string | null;
      /**
       * @description This is absent when the org's default applies.
       * @enum {string|null}
       */
      visibility?: "private" | "org_visible" | "org_joinable" | null;
      parentSessionId?: string | null;
      isOrchestrator: boolean;
      tunnelUrls?: components["schemas"]["TunnelUrls"] | null;
      /** Format: date-time */
      createdAt: string;
      /** Format: date-time */
      lastActiveAt: string;
    };
    BulkDeleted: {
      /** Format: uint */
      deleted: number;
      errors: components["schemas"]["NotDeleted"][];
    };
    NotDeleted: {
      sessionId: string;
      error: string;
    };
    Joined: {
      sessionId: string;
      /** @enum {string} */
      role: "viewer" | "collaborator" | "owner";
    };
    WorkSessionDetail: {
      session: components["schemas"]["WorkSession"];
      /** @enum {string} */
      role: "viewer" | "collaborator" | "owner";
      doStatus: components["schemas"]["Presence"];
      /**
       * @description True if someone who had a terminal in the sandbox has lost it, so the runner token should be replaced. Only the
       *     owner is told.
       */
      runnerTokenExposed?: boolean;
    };
    Presence: {
      runnerConnected: boolean;
      connectedUsers: components["schemas"]["ConnectedUser"][];
    };
    ConnectedUser: {
      id: string;
      name?: string | null;
      email?: string | null;
      /**
       * @description An address that is only `claimed` was typed by its user, and may be anyone's.
       * @default claimed
       * @enum {string}
       */
      emailTrust: "claimed" | "vouched" | "proven";
      /**
       * @description Whether a provider has proven the address.
       * @default false
       */
      emailVerified: boolean;
      avatarUrl?: string | null;
    };
    SharingChanged: {
      ok: boolean;
      success: boolean;
      /**
       * @description True if someone who had a terminal in the sandbox has lost it. They may have read the runner token there, so it
       *     should be replaced.
       */
      runnerTokenExposed?: boolean;
      /** @description The new runner token, if `replaceRunnerToken` was true. Start the sandbox again with it. */
      runnerToken?: components["schemas"]["RunnerToken"] | null;
    };
    RunnerToken: {
      token: string;
      /** @enum {string} */
      algorithm: "HS256" | "EdDSA";
      /** @description Given for `HS256`. The UTF-8 text of this value is the HMAC key of the work session's sandbox tokens. */
      sandboxKey?: string | null;
      /** @description Given for `EdDSA`. This key verifies the work session's sandbox tokens, and cannot sign one. */
      sandboxPublicKey?: components["schemas"]["SandboxPublicKey"] | null;
    };
    /** @description A JSON Web Key. */
    SandboxPublicKey: {
      kty: string;
      crv: string;
      alg: string;
      x: string;
    };
    Children: {
      children: components["schemas"]["ListedWorkSession"][];
      /** @description Send this as `cursor` to get the next page. It is absent on the last page. */
      cursor?: string | null;
    };
    Sent: {
      success: boolean;
      messageId: string;
    };
    StatusReply: {
      /** @enum {string} */
      status:
        | "initializing"
        | "running"
        | "idle"
        | "restoring"
        | "hibernating"
        | "hibernated"
        | "terminated"
        | "archived"
        | "error";
      message: string;
    };
    Participants: {
      participants: components["schemas"]["Participant"][];
      /** @description Send this as `cursor` to get the next page. It is absent on the last page. */
      cursor?: string | null;
    };
    Participant: {
      id: string;
      sessionId: string;
      userId: string;
      /** @enum {string} */
      role: "viewer" | "collaborator" | "owner";
      addedBy?: string | null;
      /** Format: date-time */
      createdAt: string;
      userName?: string | null;
      userEmail?: string | null;
      /**
       * @description An address that is only `claimed` was typed by its user, and may be anyone's.
       * @enum {string}
       */
      userEmailTrust: "claimed" | "vouched" | "proven";
      /** @description Whether a provider has proven the address. */
      userEmailVerified: boolean;
      userAvatarUrl?: string | null;
    };
    ParticipatingTeams: {
      teams: components["schemas"]["TeamGrant"][];
      /** @description Send this as `cursor` to get the next page. It is absent on the last page. */
      cursor?: string | null;
    };
    OneShareLink: {
      shareLink: components["schemas"]["ShareLink"];
    };
    ShareLink: {
      id: string;
      sessionId: string;
      /** @description The token is shown only to a caller who could create this link. */
      token?: string | null;
      /** @enum {string} */
      role: "viewer" | "collaborator";
      createdBy: string;
      /** Format: date-time */
      expiresAt?: string | null;
      /** Format: int64 */
      maxUses?: number | null;
      /** Format: int64 */
      useCount: number;
      /** @description This is false once the link has been revoked. */
      active: boolean;
      /** Format: date-time */
      createdAt: string;
    };
    ShareLinks: {
      shareLinks: components["schemas"]["ShareLink"][];
      /** @description Send this as `cursor` to get the next page. It is absent on the last page. */
      cursor?: string | null;
    };
    SandboxToken: {
      token: string;
      tunnelUrls: components["schemas"]["TunnelUrls"];
      /** Format: date-time */
      expiresAt: string;
    };
    Environment: {
      llmKeys: {
        [key: string]: string;
      };
      customProviders: components["schemas"]["OpenProvider"][];
      credentials: {
        [key: string]: string;
      };
      providerTokens: {
        [key: string]: components["schemas"]["FreshToken"];
      };
      git: components["schemas"]["GitIdentity"];
      /** @description This field and the next are given in the brokered form, in which the maps of secrets are empty. */
      broker?: components["schemas"]["BrokerEntry"] | null;
      /** @description The sandbox's environment variables, git's settings among them. */
      env?: {
        [key: string]: string;
      } | null;
    };
    OpenProvider: {
      providerId: string;
      displayName: string;
      baseUrl: string;
      apiKey?: string | null;
      models: components["schemas"]["Model"][];
    };
    FreshToken: {
      /** @enum {string} */
      status: "ok" | "needs_sign_in" | "unavailable";
      accessToken?: string | null;
      scopes?: string | null;
      /** Format: date-time */
      expiresAt?: string | null;
    };
    GitIdentity: {
      name: string | null;
      email: string | null;
      /** @description The settings that `env` holds, for `git config --add`. A key can come more than once. */
      config?: components["schemas"]["GitSetting"][] | null;
    };
    GitSetting: {
      key: string;
      value: string;
    };
    BrokerEntry: {
      /** @description It works only at the broker, and ends with the work session, its runner token or its owner. */
      token: string;
      /** @description For each connection that the work session may use, the URL to give its SDK. */
      baseUrls: {
        [key: string]: string;
      };
      limits: components["schemas"]["BrokerLimits"];
    };
    /** @description This is stored as JSON, so later releases must be able to read it. */
    BrokerLimits: {
      connections?: string[] | null;
      models?: string[] | null;
      repository?: string | null;
      /** @default false */
      readOnly: boolean;
    };
    Boards: {
      boards: components["schemas"]["Board"][];
      /** @description Send this as `cursor` to get the next page. It is absent on the last page. */
      cursor?: string | null;
    };
    Board: {
      id: string;
      name: string;
      createdBy: string;
      /** @description The members to whom an admin has opened the board. */
      memberIds: string[];
      /** Format: date-time */
      createdAt: string;
    };
    OneBoard: {
      board: components["schemas"]["Board"];
    };
    Agents: {
      agents: components["schemas"]["Agent"][];
      /** @description Send this as `cursor` to get the next page. It is absent on the last page. */
      cursor?: string | null;
    };
    Agent: {
      id: string;
      name: string;
      /** @enum {string} */
      kind: "board" | "lead" | "main";
      boardId?: string | null;
      /** @description The boards that a main agent may enter. */
      boardIds?: string[] | null;
      gatewayId?: string | null;
      /** @description The id of the user who is responsible for the agent. */
      userId: string;
      /** @enum {string} */
      status: "provisioning" | "online" | "offline" | "updating" | "deleting";
      suspended: boolean;
      /** Format: date-time */
      lastSeenAt?: string | null;
      /** Format: date-time */
      createdAt: string;
    };
    IssuedAgent: {
      agent: components["schemas"]["Agent"];
      /** @description The agent's token, which is shown only this once. It is absent for an imported agent. */
      token?: string | null;
    };
    RotatedTokens: {
      tokens: components["schemas"]["Rotated"][];
      /** @description Send this as `cursor` to get the next page. It is absent on the last page. */
      cursor?: string | null;
    };
    Rotated: {
      agentId: string;
      token: string;
    };
    OneAgent: {
      agent: components["schemas"]["Agent"];
    };
    OneToken: {
      token: string;
    };
    BriefSignedIn: {
      user: components["schemas"]["BriefUser"];
      session: components["schemas"]["IssuedLoginSession"];
    };
    BriefUser: {
      id: string;
      /** Format: email */
      email: string | null;
      name: string | null;
      emailVerified: boolean;
    };
    CurrentSignIn: {
      user: components["schemas"]["BriefUser"];
      session: components["schemas"]["CurrentCredential"];
    };
    CurrentCredential: {
      id: string | null;
      /** Format: date-time */
      expiresAt: string | null;
    };
    OneDashboardUser: {
      user: components["schemas"]["DashboardUser"];
    };
    DashboardUser: {
      id: string;
      username: string;
      display_name: string;
      role: string;
      provider: string;
      /** Format: email */
      email: string | null;
      avatar_url: string | null;
      /**
       * Format: uint8
       * @description 0 for a disabled user, and 1 for any other.
       */
      is_approved: number;
      /** Format: int64 */
      created_at: number;
      /** Format: int64 */
      last_login_at: number | null;
    };
    DashboardUsers: {
      users: components["schemas"]["DashboardUser"][];
      /** @description Send this as `cursor` to get the next page. It is absent on the last page. */
      cursor?: string | null;
    };
    DashboardRequests: {
      requests: components["schemas"]["DashboardRequest"][];
      /** @description Send this as `cursor` to get the next page. It is absent on the last page. */
      cursor?: string | null;
    };
    DashboardRequest: {
      id: string;
      /** Format: email */
      username: string;
      /** Format: email */
      email: string;
      display_name: string | null;
      provider: string;
      reason: string | null;
      /** @enum {string} */
      status: "pending" | "approved" | "rejected";
      /** Format: int64 */
      created_at: number;
    };
    DashboardEvents: {
      events: components["schemas"]["DashboardEvent"][];
      /** Format: int64 */
      total: number;
      /** Format: int64 */
      limit: number;
      /** Format: int64 */
      offset: number;
    };
    DashboardEvent: {
      id: string;
      action: string;
      actor: string | null;
      actor_id: string | null;
      target_id: string | null;
      detail: {
        [key: string]: unknown;
      };
      ip_address: string | null;
      user_agent: string | null;
      /** Format: int64 */
      created_at: number;
    };
    V1ServiceHealth: {
      ok: boolean;
    };
    V1Health: {
      ok: boolean;
      agent_id: string;
      board_id: string | null;
      gateway_id: string | null;
      /** @enum {string} */
      status: "provisioning" | "online" | "offline" | "updating" | "deleting";
      is_board_lead: boolean;
    };
    V1Agent: {
      id: string;
      name: string;
      /** @enum {string} */
      kind: "board" | "lead" | "main";
      board_id: string | null;
      gateway_id: string | null;
      is_board_lead: boolean;
      /** @enum {string} */
      status: "provisioning" | "online" | "offline" | "updating" | "deleting";
      /** Format: date-time */
      last_seen_at: string | null;
      /** Format: date-time */
      created_at: string;
      /** Format: date-time */
      updated_at: string;
      /** @description Only in the reply that makes the agent. */
      token?: string | null;
    };
    V1BoardPage: {
      items: components["schemas"]["V1Board"][];
      /** Format: int64 */
      total: number;
      /** Format: int64 */
      limit: number;
      /** Format: int64 */
      offset: number;
    };
    V1Board: {
      id: string;
      name: string;
      /** Format: date-time */
      created_at: string;
      /** Format: date-time */
      updated_at: string;
    };
    V1AgentPage: {
      items: components["schemas"]["V1Agent"][];
      /** Format: int64 */
      total: number;
      /** Format: int64 */
      limit: number;
      /** Format: int64 */
      offset: number;
    };
    Synced: {
      gateway_id: string;
      /** Format: uint */
      agents_updated: number;
      tokens: components["schemas"]["V1Token"][];
      /** @description Only after a step that is not the last. */
      cursor?: string | null;
    };
    V1Token: {
      agent_id: string;
      token: string;
    };
    /** @enum {string} */
    ErrorCode:
      | "VALIDATION_ERROR"
      | "AUTH_MISSING"
      | "AUTH_INVALID"
      | "FORBIDDEN"
      | "NOT_FOUND"
      | "METHOD_NOT_ALLOWED"
      | "CONFLICT"
      | "PAYLOAD_TOO_LARGE"
      | "UPGRADE_REQUIRED"
      | "RATE_LIMIT_EXCEEDED"
      | "SESSION_LIMIT"
      | "LIMIT_REACHED"
      | "BUDGET_EXCEEDED"
      | "CONNECTION_NOT_READY"
      | "UPSTREAM_UNREACHABLE"
      | "MFA_REQUIRED"
      | "MFA_ENROLLMENT_REQUIRED"
      | "REAUTH_REQUIRED"
      | "PENDING_APPROVAL"
      | "ACCOUNT_DISABLED"
      | "SETUP_REQUIRED"
      | "EMAIL_PROOF_REQUIRED"
      | "MISSING_PARAMS"
      | "INVALID_STATE"
      | "TOKEN_EXCHANGE_FAILED"
      | "GITHUB_PROFILE_FAILED"
      | "NO_EMAIL"
      | "EMAIL_NOT_VERIFIED"
      | "OAUTH_ERROR"
      | "INTERNAL_ERROR"
      | "SERVICE_UNAVAILABLE"
      | "CONFIGURATION_ERROR"
      | "REVOCATION_PENDING"
      | "SANDBOX_UNAVAILABLE";
  };
  responses: {
    /** @description A refusal or a failure */
    Error: {
      headers: {
        [name: string]: unknown;
      };
      content: {
        "application/json": {
          error: string;
          code: components["schemas"]["ErrorCode"];
          details?: {
            [key: string]: unknown;
          };
        };
      };
    };
    /** @description A refusal or a failure (RFC 7644, section 3.12) */
    ScimError: {
      headers: {
        [name: string]: unknown;
      };
      content: {
        "application/scim+json": {
          schemas: string[];
          status: string;
          detail: string;
          scimType?: string;
        };
      };
    };
    /** @description A refusal or a failure */
    NestedError: {
      headers: {
        [name: string]: unknown;
      };
      content: {
        "application/json": {
          error: {
            code: string;
            message: string;
            details?: {
              [key: string]: unknown;
            };
          };
        };
      };
    };
    /** @description A refusal or a failure */
    DetailError: {
      headers: {
        [name: string]: unknown;
      };
      content: {
        "application/json": {
          detail: string;
          request_id: string;
        };
      };
    };
    /** @description The broker's own refusal or failure, which has the header x-keyward-error, or the service's reply as it was */
    BrokerError: {
      headers: {
        [name: string]: unknown;
      };
      content: {
        "*/*": unknown;
      };
    };
    /** @description A refusal or a failure (RFC 6749, section 5.2) */
    OAuthError: {
      headers: {
        [name: string]: unknown;
      };
      content: {
        "application/json": {
          error: string;
          error_description?: string;
        };
      };
    };
  };
  parameters: never;
  requestBodies: never;
  headers: never;
  pathItems: never;
}
export type $defs = Record<string, never>;
export type operations = Record<string, never>;
